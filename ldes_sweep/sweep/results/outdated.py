"""Keep a report or an export from standing beside tables that it was not made from."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

import polars as pl

from ..errors import RunError
from .files import is_ours, read_table
from .schemas import OPTIONAL_TABLES, TABLES, conformed

_ANSWERS = ("results", "refinements", "baselines", "summary", "targets", "findings")
_OPTIONAL_ANSWERS = (
    "draw_summary",
    "uncertainty",
    "replay",
    "adequacy",
    "foresight",
    "capacity_credit",
    "portfolio",
)


def set_aside_outdated(
    out: Path, tables: Mapping[str, pl.DataFrame], say: Callable[[str], None]
) -> None:
    """Before these tables are written. Nothing is deleted, since a user may have added to it."""
    names = derived_files(out)
    optional = [
        name for name in _OPTIONAL_ANSWERS if name in tables or is_ours(out / f"{name}.parquet")
    ]
    if not names or all(
        _is_on_disk(out, name, tables.get(name)) for name in (*_ANSWERS, *optional)
    ):
        return
    aside = next_numbered(out / "outdated")
    try:
        for name in names:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).rename(aside / name)
    except OSError as error:
        raise RunError(f"{error.filename}: cannot be moved aside: {error.strerror}") from error
    say(f"The tables have changed, so the earlier report or export is now in {aside}.")


def derived_files(out: Path) -> list[Path]:
    """Relative to the folder. Files with other names are the user's."""
    tables = (Path("csv", f"{name}.csv") for name in (*TABLES, *OPTIONAL_TABLES, "columns"))
    figures = (p.relative_to(out) for kind in ("svg", "pdf") for p in out.glob(f"figures/*.{kind}"))
    names = Path("report.html"), Path("results.xlsx"), *tables, *figures
    return [name for name in names if (out / name).is_file()]


def next_numbered(folder: Path) -> Path:
    return next(path for n in count(1) if not (path := folder / str(n)).exists())


def _is_on_disk(out: Path, name: str, table: pl.DataFrame | None) -> bool:
    with suppress(OSError, ValueError, pl.exceptions.PolarsError):
        stored = read_table(out / f"{name}.parquet")
        return table is not None and conformed(stored, dict(table.schema)).equals(table)
    return False
