"""Find the header and rows of a CSV or Parquet table."""

import csv
import io
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...model.system import Floats
from ..errors import InputError
from . import limits
from .findings import Findings, listed, quoted
from .numbers import Allowed, NumberError, decimal_mark, is_number, parse_number
from .text import check_size, keyword, read_text

_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Table:
    path: Path
    headers: dict[str, str]
    """Each header as written, by its keyword."""
    columns: dict[str, list[str]]
    row_numbers: list[int]
    """As a spreadsheet shows them."""
    usual_decimal: str | None = "."
    titles: tuple[list[str], ...] = ()
    """The rows above the header."""

    def where(self, row: int, column: str) -> str:
        return (
            f"{self.path}, row {self.row_numbers[row]}, column {self.headers.get(column, column)}"
        )

    def error(self, findings: Findings, row: int, column: str, what: str) -> None:
        findings.error(self.where(row, column), what, kind=f"{self.path}, column {column}")

    def decimal_mark(self, numeric: Iterable[str]) -> str | None:
        cells = chain.from_iterable(self.columns.get(column, ()) for column in numeric)
        return decimal_mark(cells, self.usual_decimal)

    def numbers(
        self, column: str, allowed: Allowed, decimal: str | None, findings: Findings
    ) -> Floats:
        """A whole column. A cell that is reported as wrong becomes NaN."""
        values = np.full(len(self.row_numbers), np.nan)
        known: dict[str, float] = {}
        for row, cell in enumerate(self.columns[column]):
            try:
                if cell not in known:
                    known[cell] = parse_number(cell, allowed, decimal)
                values[row] = known[cell]
            except NumberError as error:
                self.error(findings, row, column, str(error))
        return values


def read_table(
    path: Path,
    telling: Collection[str],
    findings: Findings,
    wanted: Callable[[str], bool] = lambda _: True,
) -> Table:
    """The header is the row with the most `telling` names. Only `wanted` columns are kept."""
    if path.suffix.lower() == ".parquet":
        return _read_parquet(path, wanted)
    text = read_text(path, limits.TABLE_BYTES, findings)
    delimiter, header_index = _find_header(path, text, telling)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        *titles, header = islice(rows, header_index + 1)
        headers = _headers(path, header)
        places = {keyword(name): n for n, name in enumerate(header) if name.strip()}
        columns: dict[str, list[str]] = {name: [] for name in headers if wanted(name)}
        last_place = max((places[name] for name in columns), default=0)
        row_numbers: list[int] = []
        gap = short = None
        for number, row in enumerate(rows, start=header_index + 2):
            if not any(cell.strip() for cell in row) or _is_comment(row):
                gap = gap or (number if row_numbers else None)
                continue
            if gap and len(headers) == 1:
                raise InputError(f"{path}, row {gap}: is blank, which may be a missing value")
            _check_row(f"{path}, row {number}", row, header, delimiter, findings)
            row_numbers.append(number)
            short = short or (number if len(row) <= last_place else None)
            _check_count(path, len(row_numbers), len(columns))
            for name, cells in columns.items():
                cells.append(row[places[name]].strip() if places[name] < len(row) else "")
    except csv.Error as error:
        raise InputError(f"{path}, line {rows.line_num}: {error}; is a quote left open?") from None
    if short:
        what = "has fewer cells than the header; the last ones are taken as blank"
        findings.warn(f"{path}, row {short}", what)
    usual_decimal = None if delimiter == ";" else "."
    return Table(path, headers, columns, row_numbers, usual_decimal, tuple(titles))


def _find_header(path: Path, text: str, telling: Collection[str]) -> tuple[str, int]:
    best = (0, 0, ",", 0)
    for delimiter in _DELIMITERS:
        rows = csv.reader(io.StringIO(text[: 2**20]), delimiter=delimiter, skipinitialspace=True)
        try:
            for index, row in enumerate(islice(rows, limits.TITLE_ROWS + 1)):
                score = (len({keyword(cell) for cell in row} & set(telling)), len(row))
                if score[0] and score > best[:2]:
                    best = (*score, delimiter, index)
        except csv.Error:
            continue
    if not best[0]:
        first_line = text.lstrip()[:200].partition("\n")[0]
        raise InputError(
            f"{path}: no header row names {listed(telling)}; the file starts {quoted(first_line)}"
        )
    return best[2], best[3]


def _headers(path: Path, names: Iterable[str]) -> dict[str, str]:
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


def _check_count(path: Path, rows: int, columns: int) -> None:
    if rows > limits.HOURS:
        raise InputError(f"{path}: has more than the limit of {limits.HOURS:,} rows")
    if rows * columns > limits.TABLE_CELLS:
        raise InputError(f"{path}: has more than the limit of {limits.TABLE_CELLS:,} cells in use")


def _read_parquet(path: Path, wanted: Callable[[str], bool]) -> Table:
    import polars as pl  # Slow to import, and most cases are CSV.

    check_size(path, limits.TABLE_BYTES)
    try:
        scan = pl.scan_parquet(path, glob=False)
        written = scan.collect_schema().names()
        names = [name for name in written if wanted(keyword(name))]
        count = scan.select(pl.len()).collect().item()
        _check_count(path, count, len(names))
        frame = scan.select(pl.nth([written.index(name) for name in names]).cast(pl.String))
        columns = {keyword(c.name): c.fill_null("").to_list() for c in frame.collect()}
    except (pl.exceptions.PolarsError, OSError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: cannot be read as Parquet: {reason}") from None
    return Table(path, _headers(path, written), columns, list(range(1, count + 1)))
