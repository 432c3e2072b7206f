"""The sheets of a workbook, as the text of their filled cells.

openpyxl's public readers make an object for every empty cell up to the furthest one, and hide
merged ranges and uncalculated formulas. So its parser of sheets is used directly.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any, TypeAlias

import openpyxl
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ...errors import InputError
from ...findings import Findings, listed
from . import limits
from .numbers import is_number
from .text import keyword

Cells: TypeAlias = dict[int, dict[int, str]]
"""By row and column, both from 0."""

_FILLED_ROW = re.compile(rb"</(?:v|is)></c>(?:<c[^>]*/>)*</row>")
_DAY_ONE = datetime(1900, 1, 1)


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        cell, formula = super().parse_cell(element), element.find(FORMULA_TAG)
        # A formula that gave an empty text is a blank. One that was never calculated is not.
        if cell["value"] is None and formula is not None and element.get("t") != "str":
            cell["value"] = f"={formula.text or ''}"
        return cell


class Worksheet:
    def __init__(self, path: Path, sheet: Any) -> None:
        self._path, self._sheet = path, sheet
        self.name: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"
        self._merged: list[Any] = []

    def first_rows(self, count: int) -> list[list[str]]:
        cells = self._cells(count)
        return [list(cells.get(row, {}).values()) for row in range(count)]

    def rows(
        self, header: int, additive: Collection[str], findings: Findings
    ) -> Iterator[list[str]]:
        """All of one width. Beyond the header, columns that are empty throughout are left out."""
        self._check_size()
        cells = self._cells(2**31)
        self._fill_merged(cells, header, additive, findings)
        used = {column for row in cells.values() for column in row}
        columns = sorted({*range(min(max(cells[header]), limits.UNITS)), *used})
        for number in range(max(cells) + 1):
            row = cells.pop(number, None)
            yield [row.get(column, "") for column in columns] if row else []

    def _cells(self, most_rows: int) -> Cells:
        sheet, book, cells = self._sheet, self._sheet.parent, Cells()
        formats = book._date_formats, book._timedelta_formats
        with _reading(self._path), sheet._get_source() as source:
            parser: Any = _Parser(source, sheet._shared_strings, True, book.epoch, *formats)
            for number, row in parser.parse():
                if number > most_rows:
                    break
                if texts := {c["column"] - 1: t for c in row if (t := _text(c["value"])).strip()}:
                    cells[number - 1] = texts
        self._merged = parser.merged_cells.mergeCell if parser.merged_cells else []
        return cells

    def _check_size(self) -> None:
        """On the bytes, since parsing that much would take minutes."""
        rows = cells = 0
        with _reading(self._path), self._sheet._get_source() as source:
            while chunk := source.read(2**24):
                rows += len(_FILLED_ROW.findall(chunk))
                cells += chunk.count(b"</v>") + chunk.count(b"</is>")
                limits.check_table(self._path, rows - 2 * limits.TITLE_ROWS, cells)

    def _fill_merged(
        self, cells: Cells, header: int, additive: Collection[str], findings: Findings
    ) -> None:
        """A sheet keeps their value in the first cell alone, but shows it for all."""
        filled = []
        for area in self._merged:
            top, left = area.min_row - 1, area.min_col - 1
            if top <= header or not (text := cells.get(top, {}).get(left)):
                continue
            if is_number(text) and sum(left <= c < area.max_col for c in cells[header]) > 1:
                what = "are merged over several columns; unmerge them, and give each its number"
                findings.error(f"{self._path}, cells {area.coord}", what)
            below = range(top + 1, min(area.max_row, max(cells) + 1))
            rows = [row for row in below if row in cells or len(cells[header]) == 1]
            name = cells[header].get(left, "")
            if rows and keyword(name) in additive and re.search("[1-9]", text):
                findings.error(
                    f"{self._path}, cells {area.coord}, column {name}",
                    f"are merged, so {text} could be each row's or their sum; unmerge them, and "
                    "give each row its own",
                )
            for row in rows:
                cells.setdefault(row, {})[left] = text
                filled.append(area.coord)
        if filled:
            what = "are merged, so each of their rows is read with the whole value"
            findings.warn("merged_cells", f"{self._path}, cells {listed(filled)}", what)


def sheets_of(path: Path) -> list[Worksheet]:
    with _reading(path):
        content, most_bytes = io.BytesIO(path.read_bytes()), 4 * limits.TABLE_BYTES
        if sum(part.file_size for part in zipfile.ZipFile(content).filelist) > most_bytes:
            raise InputError(f"{path}: unpacks to more than the limit of {most_bytes:,} bytes")
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        return [Worksheet(path, sheet) for sheet in book.worksheets]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions.
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None


def _text(value: object) -> str:
    """Times are rounded to the second, since sums of fractions of a day drift."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ONE, value) - _DAY_ONE
    elif isinstance(value, datetime) and value.date() == _DAY_ONE.date():
        value = value - _DAY_ONE + timedelta(days=1)  # So Excel holds 24:00.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        days = minutes // (24 * 60) if minutes > 25 * 60 else 0
        clock = f"{minutes // 60 - 24 * days:02}:{minutes % 60:02}:{seconds:02}"
        return f"{days} days {clock}" if days else clock
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if value is None else str(value)
