"""The rows of a case's tables of components."""

import difflib
import re
from dataclasses import dataclass, replace
from typing import Any

from ....model.components import Item
from ....model.editing import sorted_out
from ....model.spec import FLAG_WORDS, LOSS, Form
from ....model.system import LDES, SYSTEM
from ...errors import InputError
from ...findings import Findings, choices, listed, quoted
from ...schema.case import ZONES, CaseTable
from ..reading import limits
from ..reading.numbers import NumberError, is_number, read_number, without_unit
from ..reading.table import SheetLayout, Table, TableSource, has_data, read_table
from ..reading.text import keyword
from ..reading.typed import as_text

_NOT_APPLICABLE = ("n/a", "n.a.", "na", "none", "-", "\u2013", "\u2014")
NOTE_LABEL = re.compile(r"(?i)\W|\d\)|((grand |sub)?totals?|sum|notes?|sources?|quelle)\b")
_FOOTNOTE = re.compile(rf"{NOTE_LABEL.pattern}|.*(: |\.$)|(\S+ ){{4}}")
_UNIT_WORD = re.compile(
    r"_\(?(per|[kmg]wh?|yr|year|a|day|h|hrs?|hours?|kg|t|ton(ne)?s?|pct|pu|usd|eur)\)?(?=_|$)"
)
_NOTES = re.compile("note|comment|source|remark|descri|unnamed")


@dataclass(frozen=True)
class UnitRow:
    unit: Item
    where: str
    """Its file and row."""


def read_units(path: TableSource, kind: CaseTable, findings: Findings) -> list[UnitRow]:
    numbers = kind.having(Form.NUMBER)
    additive = [n for n, spec in numbers.items() if spec.unit[:2] == "MW" or n == "demand_scale"]
    layout = SheetLayout(has_numbers=False) if kind is ZONES else SheetLayout(_is_note)
    table = read_table(path, kind.required, findings, None, replace(layout, additive=additive))
    if len(table.row_numbers) > limits.UNITS:
        raise InputError(f"{path}: has more than the limit of {limits.UNITS:,} units")
    kind = replace(kind, headers=tuple(table.headers))
    numbers = kind.having(Form.NUMBER)
    _check_headers(table, kind, findings)
    if not table.row_numbers:
        findings.warn("empty_table", str(path), "has a header but no rows")
    decimal, required, rows = table.decimal_mark(numbers), set(kind.required), []
    defaults = {name: spec.default for name, spec in kind.columns.items()}
    for row in range(len(table.row_numbers)):
        values, problems = _read_row(table, row, kind, decimal)
        if values.keys() >= required:
            rows.append(
                UnitRow(unit := kind.build.from_columns(defaults | values), table.where(row))
            )
            blank = defaults.keys() - values.keys()
            problems = dict(unit.missing(blank)) | dict(unit.faults()) | problems
        for column, what in problems.items():
            table.error(findings, row, column, what)
    return rows


def _is_note(cells: list[str]) -> bool:
    """A row with a capacity or a status is a unit, however faulty."""
    pattern = _FOOTNOTE if len(cells) < 3 else NOTE_LABEL  # A line's name may be a sentence.
    return not has_data(cells) and bool(pattern.match(cells[0]))


def check_names(rows: list[UnitRow], findings: Findings) -> None:
    """Units share one set of names; lines have their own, and so do zones."""
    first: dict[tuple[object, str], str] = {}
    generators, stores, zones, _ = sorted_out(row.unit for row in rows)
    units, has_zones = {*generators, *stores}, bool(zones)
    for row in rows:
        is_unit, name = row.unit in units, row.unit.name
        if (where := first.setdefault((is_unit or row.unit.home, name), row.where)) != row.where:
            what = f"{quoted(name)} is already used in {where}; names must differ"
            findings.error(f"{row.where}, column name", what, kind="repeated names")
        for column in ("name", "technology") if is_unit else ():
            text = getattr(row.unit, column)
            if text.casefold() in (LDES, SYSTEM) or (has_zones and text.startswith(f"{LDES}:")):
                what = f"{quoted(text)} is kept for the results' own rows; choose another"
                findings.error(f"{row.where}, column {column}", what)


def without_footnotes(rows: list[UnitRow], findings: Findings) -> list[UnitRow]:
    """A zone needs only a name, so a note or a total under the table would pass for one."""
    used, kept = {keyword(zone) for row in rows for zone in row.unit.places.values()}, []
    zones = sorted_out(row.unit for row in rows).zones
    idle = {zone for zone in zones if zone.demand is None and keyword(zone.name) not in used}
    for row in rows:
        if (zone := row.unit) in idle:
            what = f"{quoted(zone.name)} has no demand, unit or line"
            if _FOOTNOTE.match(zone.name):
                findings.warn(
                    "footnote", row.where, f"{what} and reads as a note or total, so it is left out"
                )
                continue
            findings.warn("empty_zone", row.where, f"{what}; if it is no zone, delete the row")
        kept.append(row)
    return kept


def zone_named(name: str, zones: list[str]) -> str | None:
    """As zones.csv spells it."""
    alike = [zone for zone in zones if keyword(zone) == keyword(name)]
    return name if name in alike else alike[0] if len(alike) == 1 else None


def placed(row: UnitRow, zones: list[str], findings: Findings) -> UnitRow:
    """The row with each zone that it names checked."""
    spelt: dict[str, Any] = {}
    for column, name in row.unit.places.items():
        if zone := zone_named(name, zones):
            spelt[column] = zone
        else:
            fault = f"{quoted(name)} is not a zone" if name else "is blank, but the case has zones"
            what = f"{fault}; {choices(name, zones, 'zones')}"
            findings.error(f"{row.where}, column {column}", what, kind=f"zone {name!r}")
    unit = row.unit.with_columns(**spelt)
    for column, what in set(unit.faults()) - set(row.unit.faults()):
        findings.error(f"{row.where}, column {column}", what)
    return UnitRow(unit, row.where)


def _read_row(
    table: Table, row: int, kind: CaseTable, decimal: str | None
) -> tuple[dict[str, Any], dict[str, str]]:
    values: dict[str, Any] = {}
    problems = {}
    for column in filter(table.columns.__contains__, kind.columns):
        spec, cell = kind.columns[column], as_text(value := table.columns[column][row])
        # NA may be North America.
        is_name = (
            spec.required or column in ("zone", "demand") or ("zone" in column and cell == "NA")
        )
        if not cell or (not is_name and cell.casefold() in _NOT_APPLICABLE):
            if spec.required:
                problems[column] = "is blank, but is required"
        elif words := FLAG_WORDS if spec.form == Form.FLAG else {w: w for w in spec.words}:
            if keyword(cell) in words:
                values[column] = words[keyword(cell)]
            else:
                problems[column] = f"{quoted(cell)} is not allowed; {choices(keyword(cell), words)}"
        elif spec.form == Form.TEXT:
            values[column] = keyword(cell) if column == "carrier" else " ".join(cell.split())
        elif Form.SERIES in spec.form and (
            Form.NUMBER not in spec.form or (isinstance(value, str) and not is_number(cell))
        ):
            values[column] = keyword(cell)
        else:
            try:
                bare = without_unit(cell, spec.unit) if isinstance(value, str) else value
                values[column] = read_number(bare, spec.allowed, decimal)
            except NumberError as error:
                problems[column] = str(error)
            is_percent = spec.allowed == LOSS and "%" in table.units.get(column, "")
            if is_percent and values.get(column) and "%" not in cell:
                what = f"write {cell}%, or take % out of the row of units"
                problems[column] = f"{quoted(cell)} could be a share or a percentage; {what}"
    return values, problems


def _check_headers(table: Table, kind: CaseTable, findings: Findings) -> None:
    known = list(kind.columns)
    absent = [column for column in known if column not in table.headers]
    original, ignored = known[: known.index(kind.last_original) + 1], []
    for column in (c for c in table.headers if c not in known and not _NOTES.search(c)):
        where = f"{table.path}, column {table.headers[column]}"
        alike = difflib.get_close_matches(column, absent, n=1, cutoff=0.75)
        alike += [c for c in absent if len(column) > 3 and (column in c or column.startswith(c))]
        slips = [c for c in absent if _is_slip(column, c)]
        if meant := slips + [c for c in alike if c in original]:
            findings.error(
                where,
                f"is not a known column; did you mean {meant[0]!r}? "
                "If it is only for your own use, put 'note' in its name",
            )
        elif alike:
            findings.warn("unused_column", where, f"is not used; did you mean {alike[0]!r}?")
        else:
            ignored.append(table.headers[column])
    if ignored:
        what = f"these columns are not used: {listed(ignored)}"
        findings.warn("unused_column", str(table.path), what)
    for column in filter(absent.__contains__, kind.required):
        findings.error(f"{table.path}, column {column}", "is required, but is not there")


def _is_slip(written: str, known: str) -> bool:
    """A letter is wrong or out of place, or two are missing or extra, whatever the units."""
    pairs = (written, known), (_UNIT_WORD.sub("", written), _UNIT_WORD.sub("", known))
    return any(
        round((1 - difflib.SequenceMatcher(None, a, b).ratio()) * len(a + b)) <= min(2, len(b) - 3)
        for a, b in pairs
    )
