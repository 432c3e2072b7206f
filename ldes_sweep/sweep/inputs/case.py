"""A case folder: settings, fleet and hourly table."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...model.system import Floats, Generator, Store, System
from ..errors import InputError
from . import limits
from .entry import Entry
from .findings import Findings
from .hourly import DEMAND, read_hourly
from .numbers import NONNEGATIVE, SHARE
from .plausibility import warn_of_odd_values
from .text import keyword
from .units import GENERATORS, STORES, UnitRow, check_names, read_units
from .yaml_file import read_yaml

SETTINGS = {
    "imbalance_cost_per_mwh": NONNEGATIVE,
    "reserve_shortage_cost_per_mwh": NONNEGATIVE,
    "reserve_fraction": SHARE,
}
LABELS = ("name", "note")


def read_settings(fields: Mapping[str, Entry]) -> dict[str, Any]:
    """Those of a case's settings that are given."""
    numbers = {key: fields[key].number(SETTINGS[key], 0) for key in SETTINGS if fields[key].given}
    return numbers | {key: fields[key].text() for key in LABELS if fields[key].given}


class Case:
    """Reads what it can and reports the rest, so that later checks still run."""

    def __init__(self, folder: Path, findings: Findings) -> None:
        self.folder, self._findings = folder, findings
        self._settings: dict[str, Any] = dict.fromkeys(SETTINGS, 0.0) | {"name": folder.name}
        self._series: dict[Path, dict[str, Floats]] = {}
        self._rows: list[UnitRow] = []
        with findings.going_on():
            path = self._file("case.yaml", "case.yml") or folder / "case.yaml"
            entry = Entry(read_yaml(path, findings), str(path), findings)
            self._settings |= read_settings(entry.fields([*LABELS, *SETTINGS], SETTINGS))
        errors_before = len(findings.errors)
        with findings.going_on():
            path = self._file("generators.csv") or folder / "generators.csv"
            self._rows += read_units(path, GENERATORS, findings)
        with findings.going_on():
            self._read_storage()
        self.fleet_is_whole = len(findings.errors) == errors_before
        check_names(self._rows, findings)
        warn_of_odd_values(self._rows, findings)
        spelling: dict[str, str] = {}
        self.units = [
            replace(
                row.unit,
                technology=spelling.setdefault(keyword(row.unit.technology), row.unit.technology),
            )
            for row in self._rows
        ]

    def system(self, hourly_name: str | None = None) -> System | None:
        """None if the hourly table could not be read."""
        path = self._hourly_path(hourly_name)
        if path not in self._series:
            self._series[path] = {}
            with self._findings.going_on():
                self._series[path] = read_hourly(path, self._rows, self._findings)
        series = dict(self._series[path])
        if DEMAND not in series:
            return None
        if len(series[DEMAND]) * len(self.units) > limits.UNIT_HOURS:
            what = f"its hours times the units exceed the limit of {limits.UNIT_HOURS:,}"
            self._findings.error(str(path), what)
        for values in series.values():
            values.flags.writeable = False
        return System(
            demand_mw=series[DEMAND],
            generators=tuple(unit for unit in self.units if isinstance(unit, Generator)),
            stores=tuple(unit for unit in self.units if isinstance(unit, Store)),
            series=series,
            **self._settings,
        )

    def _read_storage(self) -> None:
        if path := self._file("storage.csv"):
            self._rows += read_units(path, STORES, self._findings)
        elif strays := sorted(self.folder.glob("[sS]tor*.*"), key=str):
            self._findings.warn(str(strays[0]), "is not read; storage must be in storage.csv")

    def _hourly_path(self, name: str | None) -> Path:
        if name is not None:
            return self.folder / name
        text, parquet = self._file("hourly.csv"), self._file("hourly.parquet")
        if text and parquet:
            what = f"has both {text.name} and {parquet.name}; keep the one that is meant"
            self._findings.error(str(self.folder), what)
        return text or parquet or self.folder / "hourly.csv"

    def _file(self, *names: str) -> Path | None:
        """In any letter case, as on the systems that many cases are made on."""
        try:
            found = sorted(path for path in self.folder.iterdir() if path.name.lower() in names)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be read: {error.strerror}") from None
        return found[-1] if found else None
