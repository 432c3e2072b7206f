"""Tables whose cells have types already: data frames, Parquet, and what an importer made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from . import limits
from .text import check_size, keyword

if TYPE_CHECKING:
    import polars as pl

Column: TypeAlias = list[Any] | NDArray[Any]
"""An array of numbers, in which NaN is a blank; or a list of any values, in which "" is."""
Wanted: TypeAlias = Callable[[str, list[str]], bool]
"""Is given a column's keyword and its first cells."""
FIRST_ROWS = 5


@dataclass(frozen=True, eq=False)
class Frame:
    name: str
    """Of the file that it would be saved as."""
    columns: Mapping[str, Column]
    place: Callable[[int, str | None], str] | None = None
    """What messages call a row, or its cell in one column, if the user has never seen the frame."""

    def __str__(self) -> str:
        return f"frame {self.name.removesuffix('.csv')}"


def as_text(cell: object) -> str:
    """As a CSV file would have it."""
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.seconds, 60)
        return f"{cell.days} days {minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if isinstance(cell, float) and np.isnan(cell) else str(cell)


def texts(column: Column) -> list[str]:
    return list(map(as_text, column if isinstance(column, list) else column.tolist()))


def column_of(series: "pl.Series") -> Column:
    """A copy, so that the frame may change afterwards."""
    import polars as pl

    if series.dtype == pl.Int128 or (series.dtype.is_float() and series.dtype != pl.Float64):
        series = series.cast(pl.String).cast(pl.Float64)  # Or 0.1 would become 0.10000000149.
    if series.dtype == pl.Float64 or (series.dtype.is_integer() and not series.null_count()):
        return np.array(series.to_numpy())
    return [cell_of(value) for value in series.to_list()]


def cell_of(value: object) -> object:
    if isinstance(value, np.floating | np.bool_):
        return bool(value) if isinstance(value, np.bool_) else float(str(value))
    return "" if value is None else value.strip() if isinstance(value, str) else value


def read_parquet(path: Path, wanted: Wanted) -> tuple[list[str], dict[str, Column]]:
    """All its names, and the wanted columns."""
    import polars as pl  # Slow to import, and most cases are CSV.

    check_size(path, limits.TABLE_BYTES)
    try:
        scan = pl.scan_parquet(path, glob=False)
        first, count = scan.head(FIRST_ROWS).collect(), scan.select(pl.len()).collect().item()
        places = [n for n, c in enumerate(first) if wanted(keyword(c.name), texts(column_of(c)))]
        limits.check_table(path, count, count * len(places))
        return first.columns, {c.name: column_of(c) for c in scan.select(pl.nth(places)).collect()}
    except (pl.exceptions.PolarsError, OSError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: cannot be read as Parquet: {reason}") from None
