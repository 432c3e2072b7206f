"""The bundled scenarios and their case."""

from pathlib import Path

FOLDER = Path(__file__).parent


def bundled_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}
