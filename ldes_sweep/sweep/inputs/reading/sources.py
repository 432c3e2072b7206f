"""The rows of a CSV file or a workbook, as text."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ....model.system import DEMAND
from ...errors import InputError
from ...findings import Findings, listed, quoted
from . import limits
from .text import check_size, keyword, read_text

_LINE = re.compile(r".*\n|.+")
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Rows:
    cells: Iterator[list[str]]
    header_index: int
    delimiter: str = ","
    text: str = ""
    """What the cells come from, unless that is a workbook."""

    def check_size(self, source: Path, columns: int) -> None:
        """Before any cell is kept. Only a text with very many lines has its rows counted."""
        most_rows = min(limits.ROWS, limits.TABLE_CELLS // max(columns, 1))
        if self.text.count("\n") > most_rows:
            rows = islice(_csv_rows(source, self.text, self.delimiter), self.header_index + 1, None)
            # Comments and a row of units may stand among them, and are only found later.
            count = sum(1 for _ in islice(filter(any, rows), most_rows + 2 * limits.TITLE_ROWS))
            count -= limits.TITLE_ROWS
            limits.check_table(source, count, count * columns)


def rows_of(
    source: Path, telling: Collection[str], additive: Collection[str], findings: Findings
) -> Rows:
    """The header is the row with the most `telling` names."""
    if source.suffix.lower() == ".xlsx":
        return _workbook_rows(source, telling, additive, findings)
    text = read_text(source, limits.TABLE_BYTES, findings)
    scores = {d: _header(_csv_rows(None, text[: 2**20], d), telling) for d in _DELIMITERS}
    delimiter = max(scores, key=lambda delimiter: scores[delimiter][:2])
    if not scores[delimiter][0]:
        first_line = text.lstrip()[:200].partition("\n")[0]
        what = f"no header row names {listed(telling)}; the file starts {quoted(first_line)}"
        advice = ". To use a column of another name, make it a zone's demand in zones.csv"
        raise InputError(f"{source}: {what}" + advice * (DEMAND in telling))
    return Rows(_csv_rows(source, text, delimiter), scores[delimiter][2], delimiter, text)


def _csv_rows(source: Path | None, text: str, delimiter: str) -> Iterator[list[str]]:
    """Without a source to blame, they end at the first fault."""
    lines = (line[0] for line in _LINE.finditer(text))  # StringIO would take 4 bytes a letter.
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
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


def _workbook_rows(
    path: Path, telling: Collection[str], additive: Collection[str], findings: Findings
) -> Rows:
    from .workbook import sheets_of  # openpyxl is slow to import, and most cases are CSV.

    check_size(path, limits.TABLE_BYTES)
    headers = {s: _header(s.first_rows(limits.TITLE_ROWS + 1), telling) for s in sheets_of(path)}
    scores = {s: (not s.is_hidden, header[0]) for s, header in headers.items() if header[0]}
    if not scores:
        raise InputError(f"{path}: no sheet has a header row that names {listed(telling)}")
    best = max(scores, key=scores.__getitem__)
    if others := [s.name for s in scores if s is not best and scores[s] == scores[best]]:
        findings.warn(
            "unread_sheet",
            str(path),
            f"only the sheet {best.name!r} is read, and not {listed(others)}",
        )
    if best.is_hidden:
        findings.warn(
            "hidden_sheet",
            str(path),
            f"the hidden sheet {best.name!r} is read: no other has a header",
        )
    return Rows(best.rows(headers[best][2], additive, findings), headers[best][2])
