"""Read one region and year from Cambium's annual and hourly files."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ....model.arrays import Floats
from ....model.spec import ANY
from ....model.timeline import HOURS_PER_LEAP_YEAR, HOURS_PER_YEAR
from ...errors import InputError
from ...findings import Findings, choices, listed, quoted
from ...inputs.reading.numbers import NumberError, read_number
from ...inputs.reading.table import Table, read_table
from ...inputs.reading.text import keyword

LOAD = "busbar_load_for_enduse"
TRADE = ("imports", "exports")
_GEOGRAPHIES = ("r", "state", "gea", "country")
"""The finest first: a balancing area's files also name the larger regions that it lies in."""
_EDITION = {"project": "release", "scenario": "scenario"}


def _is_quantity(column: str) -> bool:
    return column in (LOAD, *TRADE) or column.endswith(("_mw", "_mwh"))


@dataclass(frozen=True)
class Annual:
    values: dict[str, float]
    table: Table


def read_annual(path: Path, region: str, year: int, findings: Findings) -> Annual:
    table = read_table(path, (LOAD, "t"), findings)
    named = [column for column in _GEOGRAPHIES if column in table.columns]
    fitting = [c for c in named if keyword(region) in map(keyword, table.text(c))]
    geography = next(iter(fitting or named), None)
    if not (geography and {"t", LOAD} <= table.columns.keys() and "upv_mw" in table.columns):
        raise InputError(
            f"{path}: is not a Cambium annual file, which has the columns gea or state, t, "
            f"{LOAD} and capacities such as upv_MW"
        )
    regions, years = table.text(geography), table.text("t")
    rows = [row for row, name in enumerate(regions) if keyword(name) == keyword(region)]
    if not rows:
        options = choices(region, dict.fromkeys(regions), "regions")
        raise InputError(f"{path}, column {geography}: has no region {quoted(region)}; {options}")
    matching = [row for row in rows if re.sub(r"[.,]0+$|\D", "", years[row]) == str(year)]
    if len(matching) != 1:
        raise InputError(
            f"{path}, column t: has {len(matching) or 'no'} rows for {region} in {year} "
            f"(years: {listed(years[row] for row in rows)})"
        )
    quantities = list(filter(_is_quantity, table.columns))
    decimal, values = table.decimal_mark(quantities), {}
    for column in quantities:
        try:
            values[column] = read_number(table.columns[column][matching[0]], ANY, decimal)
        except NumberError as error:
            table.error(findings, matching[0], column, str(error))
    findings.raise_errors()
    return Annual(values, table)


class HourlyFile:
    """Its rows are taken in their own order, which is local time; `timestamp` wraps around."""

    def __init__(self, path: Path, year: int, findings: Findings) -> None:
        self._findings = findings
        self.table = table = read_table(
            path, (LOAD,), findings, lambda c, _: _is_quantity(c) or c.startswith("timestamp")
        )
        if len(table.row_numbers) not in (HOURS_PER_YEAR, HOURS_PER_LEAP_YEAR):
            raise InputError(
                f"{path}: has {len(table.row_numbers)} rows, but a Cambium hourly file has 8760"
            )
        if (own_year := _year_of(table)) is None:
            findings.warn(
                "unknown_year", str(path), f"does not say its year; it is taken to be {year}"
            )
        elif own_year != year:
            raise InputError(
                f"{path}: is for {own_year}, but --year is {year}; the files must agree"
            )
        stated = _stated(table)
        self.region = next((stated[name] for name in _GEOGRAPHIES if stated.get(name)), None)
        self._decimal = table.decimal_mark(filter(_is_quantity, table.columns))

    def series(self, column: str) -> Floats:
        if column not in self.table.columns:
            raise InputError(f"{self.table.path}, column {column}: is needed, but is not there")
        values = self.table.numbers(column, ANY, self._decimal, self._findings)
        self._findings.raise_errors()
        return values

    def time_of(self, row: int) -> str:
        stamps = self.table.columns.get("timestamp_local") or self.table.columns.get("timestamp")
        return stamps[row] if stamps else f"hour {row + 1}"


def check_same_edition(hourly: Table, annual: Table) -> None:
    """Where both files say which release and scenario they are of."""
    for key, noun in _EDITION.items():
        first, second = (_stated(table).get(key, "") for table in (hourly, annual))
        if first and second and keyword(first).replace("_", "") != keyword(second).replace("_", ""):
            raise InputError(
                f"{hourly.path}: is of the {noun} {first}, but {annual.path} is of {second}; "
                "the files must agree"
            )


def _stated(table: Table) -> dict[str, str]:
    """What the rows above the header say of the whole file."""
    for names, values in zip(table.titles, table.titles[1:], strict=False):
        if {"t", *_EDITION} & set(map(keyword, names)):
            return dict(zip(map(keyword, names), map(str.strip, values), strict=False))
    return {}


def _year_of(table: Table) -> int | None:
    """From the rows above the header or, in copies without them, from the timestamps."""
    if (stated := _stated(table).get("t", "")).isdecimal():
        return int(stated)
    stamps = " ".join(table.columns.get("timestamp", ()))
    years = Counter(re.findall(r"\b20\d\d\b", stamps)).most_common(1)
    return int(years[0][0]) if years else None
