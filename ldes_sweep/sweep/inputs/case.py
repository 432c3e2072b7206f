"""A case folder: settings, fleet and hourly table."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...model.system import HOURS_PER_YEAR, Floats, Generator, Line, Store, System, Zone
from ..errors import InputError
from . import limits
from .columns import GENERATORS, TABLES, Columns, Item
from .contradictions import within_system
from .entry import Entry
from .findings import Findings
from .hourly import DEMAND, read_hourly
from .numbers import NONNEGATIVE, SHARE, Allowed
from .plausibility import warn_of_odd_values
from .text import keyword
from .units import UnitRow, check_names, placed, read_units
from .yaml_file import read_yaml

SETTINGS = {
    "imbalance_cost_per_mwh": NONNEGATIVE,
    "reserve_shortage_cost_per_mwh": NONNEGATIVE,
    "reserve_fraction": SHARE,
    "step_h": Allowed(1 / 60, HOURS_PER_YEAR),
    "co2_price_per_t": NONNEGATIVE,
    "co2_excess_cost_per_t": NONNEGATIVE,
}
_REQUIRED = tuple(SETTINGS)[:3]
LABELS = ("name", "note")


def read_settings(fields: Mapping[str, Entry]) -> dict[str, Any]:
    """Those of a case's settings that are given."""
    numbers = {key: fields[key].number(SETTINGS[key], 1) for key in SETTINGS if fields[key].given}
    return numbers | {key: fields[key].text() for key in LABELS if fields[key].given}


def series_of(item: Item) -> list[str]:
    values = (getattr(item, column) for column in TABLES[type(item)].series)
    return [value for value in values if isinstance(value, str)]


def assembled(system: System, items: list[Item], series: Mapping[str, Floats]) -> System:
    """The system with these units, zones, lines and series."""
    system = replace(
        system,
        generators=tuple(item for item in items if isinstance(item, Generator)),
        stores=tuple(item for item in items if isinstance(item, Store)),
        zones=tuple(item for item in items if isinstance(item, Zone)),
        lines=tuple(item for item in items if isinstance(item, Line)),
        series=series,
    )
    if not system.zones:
        return replace(system, demand_mw=series[DEMAND])
    return replace(system, demand_mw=np.sum(list(map(system.zone_demand_mw, system.zones)), axis=0))


class Case:
    """Reads what it can and reports the rest, so that later checks still run."""

    def __init__(self, folder: Path, findings: Findings) -> None:
        self.folder, self._findings = folder, findings
        self._settings: dict[str, Any] = dict.fromkeys(_REQUIRED, 0.0) | {"name": folder.name}
        self._series: dict[tuple[Path, float], dict[str, Floats]] = {}
        self._rows: list[UnitRow] = []
        with findings.going_on():
            path = self._file("case.yaml", "case.yml") or folder / "case.yaml"
            entry = Entry(read_yaml(path, findings), str(path), findings)
            self._settings |= read_settings(entry.fields([*LABELS, *SETTINGS], _REQUIRED))
        errors_before = len(findings.errors)
        for columns in TABLES.values():
            with findings.going_on():
                self._read(columns)
        self.zones = [row.unit.name for row in self._rows if isinstance(row.unit, Zone)]
        self._place_units()
        self.fleet_is_whole = len(findings.errors) == errors_before
        check_names(self._rows, findings)
        warn_of_odd_values(self._rows, findings)
        spelling: dict[str, str] = {}
        self.items = [
            replace(unit, technology=spelling.setdefault(keyword(unit.technology), unit.technology))
            if isinstance(unit := row.unit, Generator | Store)
            else unit
            for row in self._rows
        ]

    def system(self, hourly_name: str | None, settings: Mapping[str, Any]) -> System | None:
        """None if the hourly table could not be read."""
        path, settings = self._hourly_path(hourly_name), {**self._settings, **settings}
        key = path, settings.get("step_h", System.step_h)
        if key not in self._series:
            self._series[key] = {}
            with self._findings.going_on():
                self._series[key] = read_hourly(path, self._rows, key[1], self._findings)
        series = self._series[key]
        if not series or any(name not in series for item in self.items for name in series_of(item)):
            return None
        steps = len(next(iter(series.values())))
        if steps * len(self.items) > limits.UNIT_HOURS:
            what = f"its hours times the units exceed the limit of {limits.UNIT_HOURS:,}"
            self._findings.error(str(path), what)
        for values in series.values():
            values.flags.writeable = False
        demand_mw = series.get(DEMAND, np.zeros(steps))
        return assembled(System(demand_mw=demand_mw, generators=(), **settings), self.items, series)

    def check(self, system: System, variant: str) -> None:
        """Name the rows that cannot be met in a system that was made from this case."""
        rows = {(type(row.unit), row.unit.name): row.where for row in self._rows}
        for item, column, what in within_system(system) if self.fleet_is_whole else ():
            where = f"{rows[type(item), item.name]}, column {column}"
            self._findings.error(where, what + variant, kind=where)

    def _read(self, columns: Columns) -> None:
        name = f"{columns.file}.csv"
        if (path := self._file(name)) or columns is GENERATORS:
            self._rows += read_units(path or self.folder / name, columns, self._findings)
        elif strays := sorted(self.folder.glob(f"[{name[0]}{name[0].upper()}]{name[1:4]}*.*")):
            self._findings.warn(str(strays[0]), f"is not read; {columns.file} must be in {name}")

    def _place_units(self) -> None:
        lines = [row for row in self._rows if isinstance(row.unit, Line)]
        if self.zones:
            self._rows = [placed(row, self.zones, self._findings) for row in self._rows]
            if not any(getattr(row.unit, "demand", None) for row in self._rows):
                where = next(row.where for row in self._rows if isinstance(row.unit, Zone))
                self._findings.error(f"{where}, column demand", "is blank for every zone")
        elif lines:
            self._findings.error(lines[0].where, "is a line, but no zones.csv names any zones")
            self._rows = [row for row in self._rows if not isinstance(row.unit, Line)]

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
