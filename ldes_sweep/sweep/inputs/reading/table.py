"""A table's header and columns, from a file or a frame."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, islice
from numbers import Number
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ....model.arrays import Floats
from ....model.components import COLUMNS
from ....model.spec import Allowed
from ...errors import InputError
from ...findings import Findings, quoted
from . import limits
from .numbers import NumberError, decimal_mark, is_number, read_number
from .sources import rows_of
from .text import keyword
from .typed import FIRST_ROWS, Column, Frame, Wanted, as_text, read_parquet, texts

TableSource: TypeAlias = Path | Frame

_UNIT = re.compile(
    r"(?i)[\[(]?([kmgt]w.?h?(/.*)?|h|hours?|%|p\.?u\.?|share|fraction|0.1|utc|[-$€£]"
    r"|\S*\s?(/|per )\s?[kmg]w.*)[\])]?"
)
_OTHER_UNIT = re.compile(
    r"(?i)(?<![a-z])([kgt]w.?h?|min(ute)?s?|days?|weeks?|k?g|lbs?|[km]([$€£]|eur|usd|gbp)|ct|cents?"
    r"|mmbtu|gj)(?![a-z])"
)
_SUMMARY = re.compile(
    r"(?i)(mean|average|avg|median|mode|st(d|andard)?[._ ]*(dev\w*|err\w*)?|sd|var(iance)?|count"
    r"|min(imum)?|max(imum)?|peak|(grand )?total|summ?e?|mittelwert|moyenne|[\d.]+ ?%|p\d+"
    r"|\w+ (percent|quant|quart)ile)( value)?[.:]?"
)
_NO_NAME = re.compile(r"(?i)\s*(-|units?:?|text|string|label|.*\bname|[\[(].*)?\s*")


@dataclass(frozen=True)
class Table:
    path: TableSource
    headers: dict[str, str]
    """Each header as written, by its keyword."""
    columns: dict[str, Column]
    row_numbers: list[int]
    """As a spreadsheet shows them; in a frame, from 0."""
    usual_decimal: str | None = "."
    titles: tuple[list[str], ...] = ()
    """The rows above the header."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, what a row of units under the header says."""

    def where(self, row: int, column: str | None = None) -> str:
        if isinstance(self.path, Frame) and self.path.place:
            return self.path.place(row, column)
        cell = f", column {self.headers.get(column, column)}" if column else ""
        return f"{self.path}, row {self.row_numbers[row]}{cell}"

    def heading(self, column: str) -> str:
        """Its header, and its cell of any row of units."""
        return f"{self.headers[column]} ({self.units.get(column, '').strip('[]()')})"

    def text(self, column: str) -> list[str]:
        return texts(self.columns[column])

    def error(self, findings: Findings, row: int, column: str, what: str) -> None:
        findings.error(self.where(row, column), what, kind=f"{self.path}, column {column}")

    def decimal_mark(self, numeric: Iterable[str]) -> str | None:
        lists = (own for name in numeric if isinstance(own := self.columns.get(name), list))
        cells = (cell for cell in chain.from_iterable(lists) if isinstance(cell, str))
        return decimal_mark(cells, self.usual_decimal)

    def numbers(
        self, column: str, allowed: Allowed, decimal: str | None, findings: Findings
    ) -> Floats:
        """A whole column. A cell that is reported as wrong becomes NaN."""
        cells = self.columns[column]
        if not isinstance(cells, list):
            if allowed.holds(cells).all():
                return cells + 0.0
            cells = cells.tolist()
        values = np.full(len(cells), np.nan)
        read = lru_cache(None, typed=True)(partial(read_number, allowed=allowed, decimal=decimal))
        for row, cell in enumerate(cells):
            try:
                values[row] = read(cell if isinstance(cell, str | Number) else as_text(cell))
            except NumberError as error:
                self.error(findings, row, column, str(error))
        return values


@dataclass(frozen=True)
class SheetLayout:
    """What tells a spreadsheet's data from all that people put around it."""

    is_note: Callable[[list[str]], bool] = lambda _: False
    """Given a row's filled cells, whether it is a note, if no data follows it."""
    additive: Collection[str] = ()
    """The columns whose rows add up, so that a merged cell would count several times."""
    converted: Collection[str] = ()
    """The columns that may be in any unit, which their reader converts."""
    has_numbers: bool = True
    """Without them, a row of data can look like a row of units."""


def read_table(
    source: TableSource,
    telling: Collection[str],
    findings: Findings,
    wanted: Wanted | None = None,
    layout: SheetLayout | None = None,
) -> Table:
    """The header is the row with the most `telling` names. Only `wanted` columns are kept."""
    if isinstance(source, Frame) or source.suffix.lower() == ".parquet":
        return _typed_table(source, wanted or (lambda name, _: bool(name)))
    return _sheet_table(source, telling, findings, wanted, layout or SheetLayout())


def _typed_table(source: TableSource, wanted: Wanted) -> Table:
    """None of the rules for spreadsheets apply, except that blank rows at the end are no rows."""
    if isinstance(source, Frame):
        names, given = list(source.columns), source.columns.items()
        kept = {n: own for n, own in given if wanted(keyword(n), texts(own[:FIRST_ROWS]))}
    else:
        names, kept = read_parquet(source, wanted)
    count = max(map(len, kept.values()), default=0)
    limits.check_table(source, count, count * len(kept))
    while count and not any(as_text(own[count - 1]) for own in kept.values()):
        count -= 1
    columns = {keyword(name) or "1 (unnamed)": own[:count] for name, own in kept.items()}
    first = 0 if isinstance(source, Frame) else 1
    return Table(source, _headers(source, names), columns, list(range(first, first + count)))


def _sheet_table(
    source: Path,
    telling: Collection[str],
    findings: Findings,
    wanted: Wanted | None,
    layout: SheetLayout,
) -> Table:
    rows = rows_of(source, telling, layout.additive, findings)
    *titles, header = islice(rows.cells, rows.header_index + 1)
    headers, first_rows = _headers(source, header), list(islice(rows.cells, FIRST_ROWS))
    places = {}
    for place, name in enumerate(header):
        key = keyword(name) or f"{place + 1} (unnamed)"
        cells = [row[place].strip() for row in first_rows if place < len(row)]
        if wanted(key, cells) if wanted else name.strip():
            places[key] = place
    rows.check_size(source, len(places))
    known: dict[str, str] = {}  # Equal short cells share their memory.
    columns, row_numbers = {name: list[str]() for name in places}, list[int]()
    last_place, gap, short = max(places.values(), default=0), None, None
    numbered = enumerate(chain(first_rows, rows.cells), rows.header_index + 2)
    name_place, units, first_label = places.get("name", 0), {}, ""
    for number, row in _without_last_notes(source, numbered, layout, findings):
        if not any(cell.strip() for cell in row) or _is_comment(row):
            gap = gap or (number if row_numbers else None)
            continue
        if not row_numbers and _is_units_row(row, None if layout.has_numbers else name_place):
            units = {name: row[place].strip() for name, place in places.items() if place < len(row)}
            for name, text in units.items():
                if name not in layout.converted and _OTHER_UNIT.search(text):
                    what = f"is in {text}, which is not the column's own unit; convert it"
                    findings.error(f"{source}, row {number}, column {name}", what)
            continue
        if gap and len(headers) == 1:
            raise InputError(f"{source}, row {gap}: is blank, which may be a missing value")
        _check_row(f"{source}, row {number}", row, header, rows.delimiter, findings)
        first_label = first_label if row_numbers else row[0]
        if (
            0 not in places.values()
            and re.search(r"\d", first_label)
            and is_summary(row[0], first_label)
        ):
            what = f"{quoted(row[0])} reads as a summary, and not as data; delete the row"
            findings.error(f"{source}, row {number}", what)
        row_numbers.append(number)
        short = short or (number if len(row) <= last_place else None)
        limits.check_table(source, len(row_numbers), len(row_numbers) * len(columns))
        for name, cells in columns.items():
            cell = row[places[name]].strip() if places[name] < len(row) else ""
            cells.append(known.setdefault(cell, cell) if len(cell) < 7 else cell)
    if short:
        what = "has fewer cells than the header; the last ones are taken as blank"
        findings.warn("short_row", f"{source}, row {short}", what)
    usual_decimal = None if rows.delimiter == ";" else "."
    return Table(source, headers, dict(columns), row_numbers, usual_decimal, tuple(titles), units)


def _without_last_notes(
    source: Path, rows: Iterable[tuple[int, list[str]]], layout: SheetLayout, findings: Findings
) -> Iterator[tuple[int, list[str]]]:
    held, notes = [], list[tuple[int, str]]()
    for number, row in rows:
        filled = list(filter(None, map(str.strip, row)))
        held.append((number, row))
        if filled and not _is_comment(row):
            if len(notes) < limits.TITLE_ROWS and layout.is_note(filled):
                notes.append((number, " ".join(filled)))
            else:
                notes.clear()
        if not notes:
            yield from held
            held.clear()
    if notes:
        (number, text), more = notes[0], ", with all below it" * bool(notes[1:])
        what = f"{quoted(text)} reads as a note, so it is left out{more}"
        findings.warn("footnote", f"{source}, row {number}", what)


def _is_units_row(row: list[str], name_place: int | None) -> bool:
    """A name such as MW is no unit: names have none."""
    if name_place is not None and not _NO_NAME.fullmatch("".join(row[name_place : name_place + 1])):
        return False
    return not has_data(row) and any(_UNIT.fullmatch(cell.strip()) for cell in row)


def has_data(row: list[str]) -> bool:
    return any(is_number(cell) or keyword(cell) in COLUMNS["status"].words for cell in row)


def is_summary(label: str, first_label: str) -> bool:
    """Whether a row's label is that of a total or a mean, in a table whose first row has that."""
    return bool(_SUMMARY.fullmatch(label)) and not _SUMMARY.fullmatch(first_label)


def _headers(path: TableSource, names: Iterable[str]) -> dict[str, str]:
    headers: dict[str, str] = {}
    for name in filter(None, map(str.strip, names)):
        if keyword(name) in headers:
            raise InputError(f"{path}, column {name}: appears twice in the header")
        headers[keyword(name)] = name
    return headers


def _is_comment(row: list[str]) -> bool:
    """Error values such as #N/A are data, and so is a full row whose first cell starts with #."""
    return row[0].startswith("# ") and not any(map(is_number, row[1:]))


def _check_row(
    where: str, row: list[str], header: list[str], delimiter: str, findings: Findings
) -> None:
    """Refuse rows whose cells have probably slipped into other columns."""
    named = len(header)
    while not header[named - 1].strip():
        named -= 1
    extra = [cell for cell in row[named:] if cell.strip()]
    if any(map(is_number, extra)) or (extra and len(row) > len(header)):
        findings.error(
            where,
            f"has {quoted(extra[-1])} beyond the last named column; "
            f"put quotes around any cell that contains {delimiter!r}, or name the column",
            kind=where.rpartition(",")[0],
        )
    if any("\n" in cell and cell.count(delimiter) >= max(named - 1, 1) for cell in row):
        findings.error(where, "has a cell that swallows whole rows; is a quote left open?")
