"""A case folder: settings, fleet and hourly table."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, cast

import numpy as np

from ....model.components import ELECTRICITY, Item, Sized
from ....model.contradictions import short_repairs, within_system
from ....model.editing import assembled, sorted_out
from ....model.spec import Form
from ....model.system import DEMAND, System
from ...findings import Findings
from ...schema.case import CASE_SETTINGS, GENERATORS, TABLES
from ..reading import limits
from ..reading.entry import Entry
from ..reading.text import keyword
from .case_data import CaseData
from .case_files import Folder, Frames
from .hourly import HourlyTable, Use, read_hourly
from .plausibility import warn_of_odd_sizes, warn_of_odd_values
from .timing import to_the_minute
from .units import UnitRow, check_names, placed, read_units, without_footnotes


def read_settings(fields: Mapping[str, Entry]) -> dict[str, Any]:
    """Those of a case's settings that are given."""
    own = {
        key: _setting(fields[key]) for key in CASE_SETTINGS if key in fields and fields[key].given
    }
    if not isinstance(step_h := own.get("step_h", 1), str):
        own |= {"step_h": to_the_minute(step_h)} if "step_h" in own else {}
    return own


def _setting(entry: Entry) -> Any:
    form = entry.spec.form
    if entry.spec.words:
        return entry.choice() or entry.spec.default
    if Form.SERIES in form and (Form.NUMBER not in form or entry.is_name):
        return keyword(entry.text()) or entry.spec.default
    return (
        entry.number()
        if Form.NUMBER in form
        else entry.flag()
        if Form.FLAG in form
        else entry.text()
    )


class Case:
    """Reads what it can and reports the rest, so that later checks still run."""

    def __init__(self, source: Path | CaseData, findings: Findings) -> None:
        self._findings = findings
        self._files = (
            Folder(source, findings) if isinstance(source, Path) else Frames(source, findings)
        )
        self._settings: dict[str, Any] = {
            key: 0.0 for key, spec in CASE_SETTINGS.items() if spec.required
        }
        self._settings["name"] = self._files.name
        self._hourly: dict[Hashable, HourlyTable] = {}
        self._rows: list[UnitRow] = []
        self.fields: Mapping[str, Entry] = {}
        """Those of case.yaml."""
        with findings.going_on():
            self.fields = self._files.settings().fields()
            self._settings |= read_settings(self.fields)
        errors_before = len(findings.errors)
        for kind in TABLES.values():
            with findings.going_on():
                if table := self._files.table(kind.file, required=kind is GENERATORS):
                    self._rows += read_units(table, kind, findings)
        if len(findings.errors) == errors_before:
            self._rows = without_footnotes(self._rows, findings)
        self.zones = [zone.name for zone in sorted_out(row.unit for row in self._rows).zones]
        self._place_units()
        self.fleet_is_whole = len(findings.errors) == errors_before
        check_names(self._rows, findings)
        warn_of_odd_values(self._rows, findings)
        spelling: dict[str, str] = {}
        items = [
            row.unit.with_columns(technology=spelling.setdefault(keyword(technology), technology))
            if (technology := row.unit.columns.get("technology"))
            else row.unit
            for row in self._rows
        ]
        self.by_kind = sorted_out(items)
        self.items: list[Item] = [
            item for own in self.by_kind for item in cast(Iterable[Item], own)
        ]
        """In the order that a system has them."""
        self.equipment: list[Sized] = [
            *self.by_kind.generators,
            *self.by_kind.stores,
            *self.by_kind.lines,
        ]

    def system(self, hourly_name: str | None, keys: Mapping[str, Entry]) -> System | None:
        """With the settings among `keys` in place. None if the hourly table could not be read."""
        settings, findings = self._settings | read_settings(keys), self._findings
        key, source = self._table_key(hourly_name, keys), None
        named = {
            k: v
            for k, v in settings.items()
            if Form.SERIES in CASE_SETTINGS[k].form and isinstance(v, str)
        }
        if key not in self._hourly:
            self._hourly[key] = HourlyTable()
            uses = [
                Use(name, own.where, CASE_SETTINGS[k])
                for k, name in named.items()
                for own in [keys[k] if k in keys and keys[k].given else self.fields[k]]
            ]
            with findings.going_on():
                files = self._files
                source = files.named(hourly_name) if hourly_name else files.table("hourly", True)
                assert source is not None
                step_h = settings.get("step_h")
                self._hourly[key] = read_hourly(source, self._rows, uses, step_h, findings)
        series = self._hourly[key].series
        needed = [
            *(name for item in self.items for name in item.series_named.values()),
            *named.values(),
            *[DEMAND] * (not self.zones),
        ]
        if not series or any(name not in series for name in needed):
            return None
        steps = len(next(iter(series.values())))
        for values in series.values():
            values.flags.writeable = False
        demand_mw = series.get(DEMAND, np.zeros(steps))
        system = assembled(
            System(demand_mw=demand_mw, generators=(), **settings), self.items, series
        )
        if source is not None and steps * len(self.items) > limits.UNIT_ROWS:
            what = f"its rows times the units exceed the limit of {limits.UNIT_ROWS:,}"
            findings.error(str(source), what)
        elif source is not None and self.fleet_is_whole:
            warn_of_odd_sizes(system, str(source), findings)
        return system

    def hourly(self, hourly_name: str | None, keys: Mapping[str, Entry]) -> HourlyTable:
        """One that has been read."""
        return self._hourly[self._table_key(hourly_name, keys)]

    def _table_key(self, hourly_name: str | None, keys: Mapping[str, Entry]) -> Hashable:
        """All that changes how the table is read."""
        settings = self._settings | read_settings(keys)
        own = (settings.get(key) for key, spec in CASE_SETTINGS.items() if Form.SERIES in spec.form)
        return (
            hourly_name,
            settings.get("step_h"),
            *(v if isinstance(v, str) else None for v in own),
        )

    def check(self, system: System, variant: str, whole: System | None = None) -> None:
        """Name the rows that cannot be met in a system of this case, which `whole` was cut to."""
        rows = {(row.unit.home, row.unit.name): row.where for row in self._rows}
        faults = chain(within_system(system), short_repairs(whole or system))
        for item, column, what in faults if self.fleet_is_whole else ():
            where = f"{rows[item.home, item.name]}, column {column}"
            self._findings.error(where, what + variant, kind=where)

    def _place_units(self) -> None:
        where = {row.unit: row.where for row in reversed(self._rows)}
        zones = sorted_out(row.unit for row in self._rows).zones
        if zones:
            self._rows = [placed(row, self.zones, self._findings) for row in self._rows]
            if not any(zone.demand for zone in zones):
                self._findings.error(f"{where[zones[0]]}, column demand", "is blank for every zone")
            elif not any(zone.carrier in (None, ELECTRICITY) for zone in zones):
                self._findings.error(
                    f"{where[zones[0]]}, column carrier", f"is not {ELECTRICITY} for any zone"
                )
        elif joining := [row for row in self._rows if len(row.unit.places) > 1]:
            self._findings.error(joining[0].where, "joins zones, but no zones.csv names any")
            self._rows = [row for row in self._rows if len(row.unit.places) < 2]
