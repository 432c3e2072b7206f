"""A PyPSA-Earth network, as `import pypsa` reads it."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from .fetching import TEMPLATES


def nigeria(files: Mapping[str, bytes]) -> dict[str, str]:
    from ..importers.pypsa.importer import import_pypsa

    with tempfile.TemporaryDirectory() as name:
        (network := Path(name, "nigeria.nc")).write_bytes(files["network"])
        imported = import_pypsa(network, name)
        paths = (path for path in Path(name, "case").iterdir() if path.suffix != ".json")
        case = {f"case/{path.name}": path.read_text("utf-8") for path in paths}
    # Writing the study puts this first line, which is for editors, back.
    case["case/case.yaml"] = case["case/case.yaml"].partition("\n")[2]
    readme = (TEMPLATES / "nigeria/README.md").read_text("utf-8")
    return case | {"README.md": f"{readme}\n```text\n{imported.account}\n```\n"}
