"""The cells of a table, from text, a workbook, Parquet or a data frame."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from ...errors import InputError
from . import limits
from .findings import Findings, listed, quoted
from .text import check_size, keyword, read_text

_DELIMITERS = ",;\t|"
_FIRST_ROWS = 5


@dataclass(frozen=True)
class Frame:
    """A data frame, as the CSV file that it would be saved as."""

    name: str
    text: str

    def __str__(self) -> str:
        return f"frame {self.name.removesuffix('.csv')}"


Source: TypeAlias = Path | Frame
Wanted: TypeAlias = Callable[[str, list[str]], bool]
"""Is given a column's keyword and its first cells."""


@dataclass(frozen=True)
class Rows:
    cells: Iterator[list[str]]
    header_index: int
    delimiter: str = ","


def rows_of(source: Source, telling: Collection[str], findings: Findings) -> Rows:
    """The header is the row with the most `telling` names."""
    if isinstance(source, Frame):
        return Rows(_csv_rows(source, source.text, ","), 0)
    if source.suffix.lower() == ".xlsx":
        return _workbook_rows(source, telling, findings)
    text = read_text(source, limits.TABLE_BYTES, findings)
    scores = {d: _header(_csv_rows(None, text[: 2**20], d), telling) for d in _DELIMITERS}
    delimiter = max(scores, key=lambda delimiter: scores[delimiter][:2])
    if not scores[delimiter][0]:
        first_line = text.lstrip()[:200].partition("\n")[0]
        raise InputError(
            f"{source}: no header row names {listed(telling)}; the file starts {quoted(first_line)}"
        )
    return Rows(_csv_rows(source, text, delimiter), scores[delimiter][2], delimiter)


def _csv_rows(source: Source | None, text: str, delimiter: str) -> Iterator[list[str]]:
    """Without a source to blame, they end at the first fault."""
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        yield from rows
    except csv.Error as error:
        if source is not None:
            what = f"{error}; is a quote left open?"
            raise InputError(f"{source}, line {rows.line_num}: {what}") from None


def _header(rows: Iterable[list[str]], telling: Collection[str]) -> tuple[int, int, int]:
    """How many telling names and how many cells the best row has, and its index."""
    scores = [
        (len({keyword(cell) for cell in row} & set(telling)), len(row), index)
        for index, row in enumerate(islice(rows, limits.TITLE_ROWS + 1))
    ]
    return max(scores, key=lambda score: score[:2], default=(0, 0, 0))


def _workbook_rows(path: Path, telling: Collection[str], findings: Findings) -> Rows:
    check_size(path, limits.TABLE_BYTES)
    try:
        sheets = _sheets(path)
        scores = {name: _header(rows(), telling) for name, rows in sheets.items()}
        best = max(scores, key=lambda name: scores[name][0])
        cells = list(islice(sheets[best](), limits.HOURS + 2 * limits.TITLE_ROWS))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None
    if not scores[best][0]:
        raise InputError(f"{path}: no sheet has a header row that names {listed(telling)}")
    if others := [name for name in scores if name != best and scores[name][0] == scores[best][0]]:
        findings.warn(str(path), f"only the sheet {best!r} is read, and not {listed(others)}")
    width = max(map(len, cells))
    return Rows((row + [""] * (width - len(row)) for row in cells), scores[best][2])


def _sheets(path: Path) -> dict[str, Callable[[], Iterator[list[str]]]]:
    import openpyxl  # Slow to import, and most cases are CSV.

    content = io.BytesIO(path.read_bytes())
    if sum(part.file_size for part in zipfile.ZipFile(content).filelist) > 4 * limits.TABLE_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {4 * limits.TABLE_BYTES:,} bytes"
        )
    with warnings.catch_warnings(action="ignore"):  # Of styles and extensions.
        books = [openpyxl.load_workbook(content, True, data_only=only) for only in (True, False)]

    def rows(name: str) -> Iterator[list[str]]:
        sheets = [book[name] for book in books]
        for sheet in sheets:
            sheet.reset_dimensions()  # Many programs misstate them.
        formulas = enumerate(sheets[1].values)
        for number, row in enumerate(sheets[0].values):
            if None in row:  # A formula that was never calculated must not pass for a blank.
                written = next(cells for n, cells in formulas if n == number)
                row = tuple(w if v is None else v for v, w in zip(row, written, strict=True))
            yield list(map(_cell_text, row))

    return {sheet.title: partial(rows, sheet.title) for sheet in books[0].worksheets}


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):  # Sums of fractions of a day drift by microseconds.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if value is None else str(value)


def parquet_columns(path: Path, wanted: Wanted) -> tuple[list[str], dict[str, list[str]], int]:
    """All its names, the cells of the wanted columns, and the number of rows."""
    import polars as pl  # Slow to import, and most cases are CSV.

    check_size(path, limits.TABLE_BYTES)
    try:
        scan = pl.scan_parquet(path, glob=False)
        schema, count = scan.collect_schema(), scan.select(pl.len()).collect().item()
        plain = [
            n
            for n, kind in enumerate(schema.dtypes())
            if not (kind.is_nested() or kind in (pl.Binary, pl.Duration))
        ]
        texts = scan.select(pl.nth(plain).cast(pl.String).fill_null(""))
        first = texts.head(_FIRST_ROWS).collect()
        places = [n for n, c in enumerate(first) if wanted(keyword(c.name), c.to_list())]
        check_count(path, count, len(places))
        columns = {keyword(c.name): c.to_list() for c in texts.select(pl.nth(places)).collect()}
    except (pl.exceptions.PolarsError, OSError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: cannot be read as Parquet: {reason}") from None
    return schema.names(), columns, count


def check_count(source: Source, rows: int, columns: int) -> None:
    if rows > limits.HOURS:
        raise InputError(f"{source}: has more than the limit of {limits.HOURS:,} rows")
    if rows * columns > limits.TABLE_CELLS:
        raise InputError(
            f"{source}: has more than the limit of {limits.TABLE_CELLS:,} cells in use"
        )
