"""The hourly table: demand, and the series that units refer to."""

from pathlib import Path

import numpy as np

from ...model.system import Floats, Generator
from ..errors import InputError
from .clock import check_labels
from .findings import Findings, choices, quoted
from .numbers import ANY, NONNEGATIVE, Allowed
from .table import Table, read_table
from .units import HOURLY_COSTS, UnitRow

DEMAND = "demand_mw"
_LABELS = ("hour", "timestamp", "datetime", "date_time")
_AVAILABILITY = Allowed(is_share=True)
_ROUNDING = 1e-9


def read_hourly(path: Path, rows: list[UnitRow], findings: Findings) -> dict[str, Floats]:
    """Demand and each series in use. Other columns may hold anything."""
    uses = [
        (name, column, row.where)
        for row in rows
        if isinstance(row.unit, Generator)
        for column in ("profile", *HOURLY_COSTS)
        if isinstance(name := getattr(row.unit, column), str)
    ]
    allowed = {name: ANY for name, _, _ in uses} | {DEMAND: NONNEGATIVE}
    profiles = {name for name, column, _ in uses if column == "profile"}
    allowed |= dict.fromkeys(profiles, _AVAILABILITY)
    table = read_table(path, [DEMAND], findings, lambda name: name in allowed or name in _LABELS)
    if DEMAND not in table.columns or not table.row_numbers:
        raise InputError(f"{path}, column {DEMAND}: is required, with at least one row")

    for name, column, where in uses:
        if name not in table.columns:
            expected = "not" if column == "profile" else "neither a number nor"
            options = choices(name, table.headers, "its columns")
            what = f"{quoted(name)} is {expected} a column of {path.name}; {options}"
            findings.error(f"{where}, column {column}", what, kind=f"series {name}")
    for label in _LABELS:
        if label in table.columns and label not in allowed:
            check_labels(table, label, findings)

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
