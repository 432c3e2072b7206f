"""The hourly table: demand, and the series that units refer to."""

from pathlib import Path

import numpy as np

from ...model.system import Floats
from ..errors import InputError
from .clock import check_labels
from .columns import TABLES
from .findings import Findings, choices, quoted
from .numbers import NONNEGATIVE, SHARE, Allowed
from .table import Table, read_table
from .units import UnitRow

DEMAND = "demand_mw"
_LABELS = ("hour", "timestamp", "datetime", "date_time")
_AVAILABILITY = Allowed(is_share=True)
_ROUNDING = 1e-9


def read_hourly(
    path: Path, rows: list[UnitRow], step_h: float, findings: Findings
) -> dict[str, Floats]:
    """Demand and each series in use. Other columns may hold anything."""
    uses = [
        (name, column, row)
        for row in rows
        for column in TABLES[type(row.unit)].series
        if isinstance(name := getattr(row.unit, column), str)
    ]
    demands = [name for name, column, _ in uses if column == "demand"] or [DEMAND]
    ranges = [(name, TABLES[type(row.unit)].series[column]) for name, column, row in uses]
    ranges += [(name, NONNEGATIVE) for name in demands]
    # A series with several uses must suit the strictest.
    allowed = dict(sorted(ranges, key=lambda use: use[1].least - use[1].most))
    profiles = {name for name, values in allowed.items() if values == SHARE}
    allowed |= dict.fromkeys(profiles, _AVAILABILITY)
    telling = demands if demands == [DEMAND] else list(allowed)
    table = read_table(path, telling, findings, lambda name: name in allowed or name in _LABELS)
    if not table.row_numbers or (demands == [DEMAND] and DEMAND not in table.columns):
        raise InputError(f"{path}, column {demands[0]}: is required, with at least one row")

    for name, column, row in uses:
        if name not in table.columns:
            expected = "neither a number nor" if column in TABLES[type(row.unit)].numbers else "not"
            options = choices(name, table.headers, "its columns")
            what = f"{quoted(name)} is {expected} a column of {path.name}; {options}"
            findings.error(f"{row.where}, column {column}", what, kind=f"series {name}")
    for label in _LABELS:
        if label in table.columns and label not in allowed:
            check_labels(table, label, step_h, findings)

    decimal = table.decimal_mark(allowed)
    series = {}
    for name in table.columns:
        if name in allowed and _has_full_length(table, name, findings):
            series[name] = table.numbers(name, allowed[name], decimal, findings)
            if name in profiles:
                series[name] = _availability(table, name, series[name], findings)
    return series


def _has_full_length(table: Table, column: str, findings: Findings) -> bool:
    cells = table.columns[column]
    length = next((n + 1 for n in reversed(range(len(cells))) if cells[n]), 0)
    if length < len(cells):
        what = f"is blank from here on: it has {length} values, but the table has {len(cells)} rows"
        table.error(findings, length, column, what)
    return length == len(cells)


def _availability(table: Table, column: str, values: Floats, findings: Findings) -> Floats:
    outside = np.flatnonzero((values < -_ROUNDING) | (values > 1 + _ROUNDING))
    if len(outside):
        row, largest = int(outside[0]), np.nanmax(values)
        hint = ""
        if largest > 100:
            hint = "; if it is in MW, divide by the capacity"
        elif largest > 1.5:
            hint = "; if it is in percent, divide by 100, or if in MW, by the capacity"
        what = (
            f"{quoted(table.columns[column][row])} is not an availability from 0 to 1 "
            f"({len(outside)} such rows, largest value {largest:g}){hint}"
        )
        table.error(findings, row, column, what)
    return np.clip(values, 0, 1)
