"""The cases that a scenario and its variants name, each read once."""

from pathlib import Path

from ..case.case import Case
from ..case.case_data import CaseData
from ..reading.entry import Entry


class Cases:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._read: dict[Path | CaseData, Case] = {}

    def named(self, entry: Entry) -> Case | None:
        source = _case_source(entry, self.folder)
        if source and source not in self._read:
            self._read[source] = Case(source, entry.findings)
        return self._read[source] if source else None


def _case_source(entry: Entry, folder: Path) -> Path | CaseData | None:
    if isinstance(entry.value, CaseData):
        return entry.value
    if not (name := entry.text()):
        if entry.value == "":
            entry.error("is required")
        return None
    if not (path := _case_folder(folder, name)):
        entry.error(f"{folder / name} is not a folder")
    return path


def _case_folder(folder: Path, name: str) -> Path | None:
    """A path written on Windows works elsewhere too."""
    for spelling in (name, name.replace("\\", "/")):
        try:
            if (path := folder / Path(spelling).expanduser()).is_dir():
                return path
        except (OSError, RuntimeError):
            continue
    return None
