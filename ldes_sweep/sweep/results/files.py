"""Write a file so that it is either whole or not there."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import polars as pl

from ..errors import RunError
from .meanings import MEANINGS, unit_of

BATCH_ROWS = 2**18
"""The hours of a large fleet would take gigabytes as one table."""


def write_whole(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f".{path.name}.unfinished")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with unfinished.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise RunError(
            f"{path}: cannot be written: {error.strerror}. "
            "Finished points are kept; put this right and run the same command again"
        ) from error


def write_table(path: Path, table: pl.DataFrame) -> None:
    content = io.BytesIO()
    table.write_parquet(content)
    write_whole(path, content.getvalue())


def write_batches(path: Path, batches: Iterable[pl.DataFrame], currency: str | None = None) -> None:
    """As one table. Given a currency, each column's unit and meaning are its Parquet metadata."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = (batch.to_arrow(compat_level=pl.CompatLevel.oldest()) for batch in batches)
    first, content = next(tables), io.BytesIO()
    schema = pa.schema(
        field if currency is None else field.with_metadata(_description(field.name, currency))
        for field in first.schema
    )
    with pq.ParquetWriter(content, schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)
    write_whole(path, content.getvalue())


def _description(column: str, currency: str) -> dict[str, str]:
    return {"unit": unit_of(column, currency), "description": MEANINGS[column]}


def read_table(path: Path) -> pl.DataFrame:
    """By its bytes, so that nothing in the path is taken for a pattern, partition or address."""
    return pl.read_parquet(path.read_bytes())


def read_batches(path: Path) -> Iterator[pl.DataFrame]:
    table = pl.scan_parquet(path.read_bytes())
    for start in range(0, table.select(pl.len()).collect().item(), BATCH_ROWS):
        yield table.slice(start, BATCH_ROWS).collect()
