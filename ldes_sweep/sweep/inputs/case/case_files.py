"""Which file of a case holds each of its tables."""

from pathlib import Path

from ...errors import InputError
from ...findings import Findings, listed
from ...schema.case import CASE_FILE
from ..reading.entry import Entry
from ..reading.table import TableSource
from ..reading.yaml_file import read_yaml
from .case_data import CaseData


class Folder:
    def __init__(self, path: Path, findings: Findings) -> None:
        self.name, self._path, self._findings = path.name, path, findings

    def settings(self) -> Entry:
        path = self._file("case.yaml", "case.yml") or self._path / "case.yaml"
        return Entry(read_yaml(path, self._findings), str(path), self._findings, CASE_FILE)

    def table(self, stem: str, required: bool = False) -> TableSource | None:
        suffixes = ("csv", "xlsx", "parquet") if stem == "hourly" else ("csv", "xlsx")
        found = list(filter(None, (self._file(f"{stem}.{suffix}") for suffix in suffixes)))
        if found[1:]:
            what = f"has both {found[0].name} and {found[1].name}; keep the one that is meant"
            self._findings.error(str(self._path), what)
        if found or required:
            return found[0] if found else self._path / f"{stem}.csv"
        if strays := sorted(self._path.glob(f"[{stem[0]}{stem[0].upper()}]{stem[1:4]}*.*")):
            self._findings.warn(
                "unread_file", str(strays[0]), f"is not read; {stem} must be in {stem}.csv"
            )
        return None

    def named(self, name: str) -> TableSource:
        return self._path / name

    def _file(self, *names: str) -> Path | None:
        """In any letter case, as on the systems that many cases are made on."""
        try:
            found = sorted(path for path in self._path.iterdir() if path.name.lower() in names)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be read: {error.strerror}") from None
        return found[-1] if found else None


class Frames:
    """The same, for a case in memory."""

    name = "case"

    def __init__(self, case: CaseData, findings: Findings) -> None:
        self._case, self._findings = case, findings

    def settings(self) -> Entry:
        return Entry(self._case.settings, "case", self._findings, CASE_FILE)

    def table(self, stem: str, required: bool = False) -> TableSource | None:
        name = f"{stem}.csv"
        return self.named(name) if required or name in self._case.tables else None

    def named(self, name: str) -> TableSource:
        if name not in self._case.tables:
            raise InputError(f"case: has no table {name} (it has {listed(self._case.tables)})")
        return self._case.tables[name]
