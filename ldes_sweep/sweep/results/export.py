"""Write the tables for a spreadsheet program, where no name may run as a formula."""

import io
import re
from pathlib import Path

import polars as pl

from ..errors import InputError
from .files import write_whole
from .reader import Tables
from .schemas import MEANINGS, OPTIONAL_TABLES, TABLES, unit_of

_SHEET_ROWS = 1_048_575
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def export_tables(results: Tables, to: Path, overwrite: bool) -> Path:
    """A workbook if `to` ends in .xlsx, and otherwise a folder of CSV files."""
    tables: dict[str, pl.DataFrame] = {name: getattr(results, name) for name in TABLES}
    tables |= {name: table for name in OPTIONAL_TABLES if (table := getattr(results, name)).height}
    currency = results.variants["currency"][0] or ""
    columns = dict.fromkeys(
        column for name in tables for column in (TABLES | OPTIONAL_TABLES)[name]
    )
    rows = [(column, unit_of(column, currency), MEANINGS[column]) for column in columns]
    tables["columns"] = pl.DataFrame(rows, ["column", "unit", "meaning"], orient="row")
    is_workbook = to.suffix.lower() == ".xlsx"
    paths = [to] if is_workbook else [to / f"{name}.csv" for name in tables]
    if not overwrite and (taken := next((path for path in paths if path.exists()), None)):
        raise InputError(f"{taken}: is already there; name another place, or give --overwrite")
    contents = [_workbook(tables, to)] if is_workbook else map(_csv, tables.values())
    for path, content in zip(paths, contents, strict=True):
        write_whole(path, content)
    return to


def _csv(table: pl.DataFrame) -> bytes:
    """CSV has no types, so text that a spreadsheet would run gets an apostrophe in front."""
    guarded = pl.DataFrame(
        [
            (c.str.replace(_FORMULA, "'${1}") if c.dtype == pl.String else c).alias(
                re.sub(_FORMULA, r"'\1", c.name)
            )
            for c in table
        ]
    )
    return guarded.write_csv().encode("utf-8-sig")


def _workbook(tables: dict[str, pl.DataFrame], path: Path) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if long := [name for name, table in tables.items() if table.height > _SHEET_ROWS]:
        raise InputError(f"{path}: {long[0]} has more rows than a sheet holds; export CSV files")
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in (table.columns, *table.iter_rows()):
            cells = list(row)
            for n, value in enumerate(row):
                if isinstance(value, str):
                    cells[n] = cell = WriteOnlyCell(sheet, _CONTROL.sub("\ufffd", value))
                    cell.data_type = "s"
            sheet.append(cells)
    book.save(content)
    return content.getvalue()
