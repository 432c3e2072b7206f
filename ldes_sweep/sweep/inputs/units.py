"""generators.csv and storage.csv."""

import difflib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...model.system import LDES, SYSTEM, Generator, Store
from ..errors import InputError
from . import limits
from .findings import Findings, choices, listed, quoted
from .numbers import (
    ANY,
    EFFICIENCY,
    NONNEGATIVE,
    POSITIVE,
    SHARE,
    Allowed,
    NumberError,
    is_number,
    parse_number,
)
from .table import Table, read_table
from .text import keyword

Unit = Generator | Store
HOURLY_COSTS = ("variable_cost_per_mwh", "reserve_cost_per_mwh")
_RAMP = Allowed(least=0, is_share=True)
_KEYWORDS = {"kind": ("firm", "renewable"), "status": ("existing", "candidate")}
_NOTES = re.compile("note|comment|source|remark|descri|unnamed")


@dataclass(frozen=True)
class Columns:
    build: type[Generator] | type[Store]
    labels: tuple[str, ...]
    numbers: Mapping[str, Allowed]
    required: tuple[str, ...]


GENERATORS = Columns(
    Generator,
    ("name", "technology", "zone", "kind", "status", "profile"),
    {
        "capacity_mw": NONNEGATIVE,
        "variable_cost_per_mwh": ANY,
        "reserve_cost_per_mwh": ANY,
        "fixed_om_per_mw_yr": ANY,
        "invest_cost_per_mw_yr": ANY,
        "reserve_factor": SHARE,
        "ramp_up": _RAMP,
        "ramp_down": _RAMP,
    },
    ("name", "technology", "kind", "status", "capacity_mw"),
)
STORES = Columns(
    Store,
    ("name", "technology", "zone", "status"),
    {
        "power_mw": NONNEGATIVE,
        "duration_h": POSITIVE,
        "efficiency": EFFICIENCY,
        "min_soc_mwh": NONNEGATIVE,
        "fixed_om_per_mw_yr": ANY,
        "initial_power_mw": NONNEGATIVE,
        "power_cost_per_mw_yr": ANY,
        "energy_cost_per_mwh_yr": ANY,
    },
    ("name", "technology", "status", "power_mw", "duration_h", "efficiency"),
)


@dataclass(frozen=True)
class UnitRow:
    unit: Unit
    where: str
    """Its file and row."""


def read_units(path: Path, columns: Columns, findings: Findings) -> list[UnitRow]:
    table = read_table(path, columns.required, findings)
    if len(table.row_numbers) > limits.UNITS:
        raise InputError(f"{path}: has more than the limit of {limits.UNITS:,} units")
    _check_headers(table, columns, findings)
    if not table.row_numbers:
        findings.warn(str(path), "has a header but no units")
    decimal = table.decimal_mark(columns.numbers)
    rows = []
    for row, number in enumerate(table.row_numbers):
        values, problems = _read_row(table, row, columns, decimal)
        if values.keys() >= set(columns.required):
            unit = columns.build(**values)
            rows.append(UnitRow(unit, f"{path}, row {number}"))
            blank = {c for c in (*columns.labels, *columns.numbers) if c not in values}
            problems = dict(_missing(unit, blank)) | dict(contradictions(unit)) | problems
        for column, what in problems.items():
            table.error(findings, row, column, what)
    return rows


def contradictions(unit: Unit) -> Iterator[tuple[str, str]]:
    """Columns whose values are allowed alone, but not beside the unit's others."""
    if isinstance(unit, Generator):
        for column in ("ramp_up", "ramp_down"):
            if unit.kind == "renewable" and (ramp := getattr(unit, column)) < 1:
                yield column, f"is {ramp:g}, but only firm units have ramp limits; leave it blank"
        return
    if unit.status == "existing" and unit.initial_power_mw not in (0, unit.power_mw):
        yield "initial_power_mw", f"is {unit.initial_power_mw:g}, but is only for candidates"
    if unit.min_soc_mwh > (energy_mwh := unit.initial_mw * unit.duration_h):
        power = "power_mw" if unit.status == "existing" else "initial_power_mw"
        limit = f"{energy_mwh:g} MWh ({power} x duration_h)"
        yield "min_soc_mwh", f"{unit.min_soc_mwh:g} is above the store's capacity of {limit}"


def check_names(rows: list[UnitRow], findings: Findings) -> None:
    first: dict[str, str] = {}
    for row in rows:
        name = row.unit.name
        if first.setdefault(name, row.where) != row.where:
            what = f"{quoted(name)} is already used in {first[name]}; names must differ"
            findings.error(f"{row.where}, column name", what, kind="repeated names")
        for column in ("name", "technology"):
            if (text := getattr(row.unit, column)).casefold() in (LDES, SYSTEM):
                what = f"{quoted(text)} is kept for the results' own rows; choose another"
                findings.error(f"{row.where}, column {column}", what)


def _read_row(
    table: Table, row: int, columns: Columns, decimal: str | None
) -> tuple[dict[str, Any], dict[str, str]]:
    values: dict[str, Any] = {}
    problems = {}
    for column in (*columns.labels, *columns.numbers):
        if column not in table.columns:
            continue
        cell = table.columns[column][row]
        if not cell:
            if column in columns.required:
                problems[column] = "is blank, but is required"
        elif column in _KEYWORDS:
            if keyword(cell) in _KEYWORDS[column]:
                values[column] = keyword(cell)
            else:
                options = choices(keyword(cell), _KEYWORDS[column])
                problems[column] = f"{quoted(cell)} is not allowed; {options}"
        elif column == "profile" or (column in HOURLY_COSTS and not is_number(cell)):
            values[column] = keyword(cell)
        elif column in columns.labels:
            values[column] = " ".join(cell.split())
        else:
            try:
                values[column] = parse_number(cell, columns.numbers[column], decimal)
            except NumberError as error:
                problems[column] = str(error)
    return values, problems


def _missing(unit: Unit, blank: set[str]) -> Iterator[tuple[str, str]]:
    if isinstance(unit, Store):
        costs = {"power_cost_per_mw_yr", "energy_cost_per_mwh_yr"}
        if unit.status == "candidate" and costs <= blank:
            yield "power_cost_per_mw_yr", "a candidate needs this or energy_cost_per_mwh_yr"
        return
    if unit.kind == "renewable" and "profile" in blank:
        yield "profile", "a renewable unit needs the name of an hourly column"
    if unit.status == "candidate" and "invest_cost_per_mw_yr" in blank:
        yield "invest_cost_per_mw_yr", "a candidate needs an annualised cost"


def _check_headers(table: Table, columns: Columns, findings: Findings) -> None:
    known = (*columns.labels, *columns.numbers)
    absent = [column for column in known if column not in table.headers]
    unknown = [c for c in table.headers if c not in known and not _NOTES.search(c)]
    ignored = []
    for column in unknown:
        meant = difflib.get_close_matches(column, absent, n=1, cutoff=0.75)
        meant += [c for c in absent if len(column) > 3 and (column in c or column.startswith(c))]
        if meant:
            findings.error(
                f"{table.path}, column {table.headers[column]}",
                f"is not a known column; did you mean {meant[0]!r}? "
                "If it is only for your own use, put 'note' in its name",
            )
        else:
            ignored.append(table.headers[column])
    if ignored:
        findings.warn(str(table.path), f"these columns are not used: {listed(ignored)}")
    for column in columns.required:
        if column in absent:
            findings.error(f"{table.path}, column {column}", "is required, but is not there")
