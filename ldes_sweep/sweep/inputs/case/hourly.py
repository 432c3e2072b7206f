"""The hourly table: demand, and the series that units refer to."""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats
from ....model.components import Hourly
from ....model.editing import sorted_out
from ....model.spec import ANY, SHARE, Allowed, Form, Spec
from ....model.system import DEMAND
from ...errors import InputError
from ...findings import Findings, choices, quoted
from ...schema.case import CASE_SETTINGS
from ...variants.variant import Times
from ..reading.clocks import may_be_time
from ..reading.moments import read_moment
from ..reading.numbers import is_number
from ..reading.table import SheetLayout, Table, TableSource, read_table
from ..reading.typed import Column, as_text, texts
from .odd_series import warn_of_odd_series
from .power_units import mw_per_unit
from .timing import check_times, check_times_of_lengths, to_the_minute
from .units import NOTE_LABEL, UnitRow

_AVAILABILITY = Allowed(is_share=True)
_ROUNDING = 1e-9
_NO_DATA_MARK = re.compile(r"-9{3,}(\.9+)?|-3276[78]")
_UNCONVERTED = re.compile(r"(?i)/ ?[kg]wh|m[3\u00b3]/s")
_FEWEST_FOR_A_PATTERN = 6
_WORD = re.compile(r"[^\W\d]{2,}")
_NO_VALUE = {"na", "nan", "null", "none", "no", "data", "not", "available", "missing", "value"}
_TOLERATED = (-0.02, 1.1)
"""Published profiles stray this far from 0 to 1, as cold panels do in bright sun."""


@dataclass(frozen=True)
class HourlyTable:
    series: dict[str, Floats] = field(default_factory=dict)
    times: Times | None = None
    offsets: dict[datetime, timedelta] = field(default_factory=dict)
    """From UTC, at each of those times; 0 where the table does not say."""


class Use(NamedTuple):
    """A cell or a key that names a series."""

    series: str
    where: str
    spec: Spec


def read_hourly(
    path: TableSource,
    rows: list[UnitRow],
    of_settings: list[Use],
    given_step_h: Hourly | None,
    findings: Findings,
) -> HourlyTable:
    """Demand and each series in use. Other columns may hold anything."""
    uses = of_settings + [
        Use(name, f"{row.where}, column {column}", row.unit.spec_of(column))
        for row in rows
        for column, name in row.unit.series_named.items()
    ]
    zones = sorted_out(row.unit for row in rows).zones
    demands = [zone.demand for zone in zones if zone.demand] or [DEMAND]
    powers = {*demands, *(use.series for use in uses if use.spec.unit == "MW")}
    ranges = [(use.series, use.spec.allowed) for use in uses]
    ranges += [(name, ANY) for name in demands]
    # A series with several uses must suit the strictest.
    allowed = dict(sorted(ranges, key=lambda use: use[1].least - use[1].most))
    profiles = {name for name, values in allowed.items() if values == SHARE}
    allowed |= dict.fromkeys(profiles, _AVAILABILITY)
    telling = demands if demands == [DEMAND] else list(allowed)

    def is_wanted(name: str, cells: list[str]) -> bool:
        return name in allowed or may_be_time(name, cells)

    layout = SheetLayout(_is_note, converted=[name for name in powers if name[-3:] != "_mw"])
    table = read_table(path, telling, findings, is_wanted, layout)
    if not table.row_numbers or (demands == [DEMAND] and DEMAND not in table.columns):
        raise InputError(f"{path}, column {demands[0]}: is required, with at least one row")

    for name, where, spec in uses:
        if name not in table.columns:
            expected = "neither a number nor" if Form.NUMBER in spec.form else "not"
            options = choices(name, table.headers, "its columns")
            what = f"{quoted(name)} is {expected} a column of {path.name}; {options}"
            findings.error(where, what, kind=f"series {name}")
    table = _without_rows_between_steps(table, [name for name in table.columns if name in allowed])
    decimal, series = table.decimal_mark(allowed), {}
    may_skip = any(use.spec is CASE_SETTINGS["step_weight"] for use in of_settings)
    step_h: float | Floats
    if isinstance(given_step_h, str):
        if given_step_h not in table.columns or not _has_full_length(table, given_step_h, findings):
            return HourlyTable()
        lengths_h = table.numbers(given_step_h, allowed[given_step_h], decimal, findings)
        if np.isnan(lengths_h).any():
            return HourlyTable()
        step_h = series[given_step_h] = np.array(list(map(to_the_minute, lengths_h.tolist())))
        times, offsets = check_times_of_lengths(table, allowed, step_h, may_skip, findings)
    else:
        times, offsets = check_times(table, allowed, given_step_h, may_skip, findings)
        step_h = given_step_h or 1.0
    for name in table.columns:
        if name in allowed and name not in series and _has_full_length(table, name, findings):
            series[name] = table.numbers(name, allowed[name], decimal, findings)
            if name not in profiles and (unit := _UNCONVERTED.search(table.heading(name))):
                what = f"says {unit[0]}, but costs are per MWh and inflow is in MW; convert it"
                findings.error(f"{path}, column {table.headers[name]}", what)
            if name in demands:
                _check_below_zero(table, name, series[name], findings)
            if name in profiles:
                series[name] = _availability(table, name, series[name], findings)
            elif name in powers:
                scales = [zone.demand_scale for zone in zones if zone.demand == name]
                series[name] *= mw_per_unit(table, name, step_h, scales, findings)
    even_step_h = math.inf if np.ptp(step_h) else float(np.max(step_h))
    measured = {name: values for name, values in series.items() if name != given_step_h}
    warn_of_odd_series(table, measured, demands, profiles, even_step_h, findings)
    return HourlyTable(
        series, np.array(times, "M8[us]") if times else None, dict(zip(times, offsets, strict=True))
    )


def _is_note(cells: list[str]) -> bool:
    """Words alone. One or two without a label, such as `meter fault`, may be a missing step."""
    if any(is_number(cell) or read_moment(cell) for cell in cells):
        return False
    words = set(_WORD.findall(" ".join(cells).casefold())) - _NO_VALUE
    return len(words) > (0 if cells[0][0] == "*" else 1 if NOTE_LABEL.match(cells[0]) else 2)


def _without_rows_between_steps(table: Table, used: list[str]) -> Table:
    """A file may have a row for each quarter hour, but these series only for each half."""
    if not used or len(used) == len(table.columns):  # Then no time could tell the step.
        return table
    steps = {_filled_steps(table.columns[name]) for name in used}
    if len(steps) > 1 or (rows := steps.pop()) is None:
        return table
    kept = slice(rows.start, None, rows.step)
    columns = {name: cells[kept] for name, cells in table.columns.items()}
    return replace(table, columns=columns, row_numbers=table.row_numbers[kept])


def _filled_steps(cells: Column) -> range | None:
    """The rows with a value, if those are every second, third or nth from end to end."""
    if all(map(as_text, cells[:2])):
        return None
    rows = [row for row, cell in enumerate(texts(cells)) if cell]
    if len(rows) < _FEWEST_FOR_A_PATTERN or (step := rows[1] - rows[0]) <= max(rows[0], 1):
        return None
    return every if rows == list(every := range(rows[0], len(cells), step)) else None


def _has_full_length(table: Table, column: str, findings: Findings) -> bool:
    cells = table.columns[column]
    if rows := _filled_steps(cells):
        what = f"has a value in only one row of every {rows.step}; fill the others, or delete them"
        table.error(findings, 0 if rows.start else 1, column, what)
        return False
    length = next((n + 1 for n in reversed(range(len(cells))) if as_text(cells[n])), 0)
    if length < len(cells):
        count = sum(map(bool, texts(cells)))
        what = f"is blank from here on: it has {count} values, but the table has {len(cells)} rows"
        table.error(findings, length, column, what)
    return length == len(cells)


def _check_below_zero(table: Table, column: str, read: Floats, findings: Findings) -> None:
    """Demand net of rooftop solar can be. But files also mark a missing value with -999."""
    if not len(rows := np.flatnonzero(read < 0)):
        return
    if marks := [row for row in rows.tolist() if _NO_DATA_MARK.fullmatch(f"{read[row]:.12g}")]:
        what = "may mark a missing value; give the value, or if it is real, change its last digit"
        table.error(findings, marks[0], column, f"'{read[marks[0]]:.12g}' {what}")
    elif not (read > 0).any():
        what = "is never above 0; demand has a plus sign, and only a surplus a minus"
        table.error(findings, rows[0], column, what)
    else:
        findings.warn(
            "net_demand",
            table.where(rows[0], column),
            f"is below 0 in {len(rows)} row(s), down to {np.nanmin(read):g}. That is read "
            "as a surplus, which must be stored or sent away, or else pays the imbalance cost",
            rows=len(rows),
        )


def _availability(table: Table, column: str, values: Floats, findings: Findings) -> Floats:
    outside = np.flatnonzero((values < -_ROUNDING) | (values > 1 + _ROUNDING))
    refused = np.flatnonzero((values < _TOLERATED[0]) | (values > _TOLERATED[1]))
    if len(outside) and not len(refused):
        findings.warn(
            "cut_profile",
            table.where(outside[0], column),
            f"is outside 0 to 1 in {len(outside)} row(s), from {np.nanmin(values):.8g} to "
            f"{np.nanmax(values):.8g}, and was cut to that range",
            rows=len(outside),
        )
    elif len(outside):
        row, largest = int(refused[0]), np.nanmax(values)
        hint = ""
        if largest > 100:
            hint = "; if it is in MW, divide by the capacity"
        elif largest > 1.5:
            hint = "; if it is in percent, divide by 100, or if in MW, by the capacity"
        what = (
            f"{quoted(table.columns[column][row])} is not an availability or other share "
            f"from 0 to 1 ({len(outside)} such rows, largest value {largest:g}){hint}"
        )
        table.error(findings, row, column, what)
    return np.clip(values, 0, 1)
