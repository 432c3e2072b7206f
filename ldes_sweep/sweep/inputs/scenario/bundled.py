"""The bundled scenarios and their cases."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[3]
# A wheel has them inside the package, and a checkout beside it.
FOLDER = (_PACKAGE if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent) / "scenarios"


def bundled_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}
