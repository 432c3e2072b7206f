"""The examples by name, and writing one as an ordinary study."""

from collections.abc import Callable, Mapping
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError
from ..findings import choices, quoted
from ..importers.new_study import SCENARIO_FILE, texts_in, write_study
from ..inputs.case.case_data import refuse_taken
from .fetching import TEMPLATES, contents_of, files_of
from .nigeria import nigeria
from .rts_gmlc import rts_gmlc
from .series import california, conus, oahu

READERS: dict[str, Callable[[Mapping[str, bytes]], dict[str, str]]] = {
    "conus": conus,
    "oahu": oahu,
    "rts-gmlc": rts_gmlc,
    "nigeria": nigeria,
    "california": california,
}
"""Each turns its public files into those of the study that its template lacks."""


def questions() -> dict[str, str]:
    """What each asks: the comment that its scenario opens with."""
    texts = {name: (TEMPLATES / name / SCENARIO_FILE).read_text("utf-8") for name in READERS}
    return {name: text.partition("\n")[0].removeprefix("# ") for name, text in texts.items()}


def write_example(name: str, folder: Path, source: Path | None, say: Callable[[str], None]) -> Path:
    """All is read before anything is written. With a `source` folder, nothing is fetched."""
    if name not in READERS:
        raise InputError(
            f"--example: {quoted(name)} is not one; {choices(name, READERS, 'examples')}"
        )
    if READERS[name] is nigeria and not find_spec("pypsa"):
        raise InputError(f"--example {name}: needs PyPSA: pip install 'pypsa>=1.4'")
    study, files = texts_in(TEMPLATES / name), files_of(name)
    refuse_taken(folder, study)
    study |= READERS[name](contents_of(name, source, say))
    study["README.md"] += "\n## Files\n\n"
    study["README.md"] += "".join(f"- <{file.address}>, SHA-256 {file.sha256}\n" for file in files)
    return write_study(folder, study)
