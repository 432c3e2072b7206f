"""Write a file so that it is either whole or not there."""

import io
import os
from contextlib import suppress
from pathlib import Path

import polars as pl

from ..errors import RunError
from .meanings import MEANINGS, unit_of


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


def write_described_table(path: Path, table: pl.DataFrame, currency: str) -> None:
    """With each column's unit and meaning as its Parquet metadata."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    arrow = table.to_arrow(compat_level=pl.CompatLevel.oldest())
    fields = [
        field.with_metadata(
            {"unit": unit_of(field.name, currency), "description": MEANINGS[field.name]}
        )
        for field in arrow.schema
    ]
    content = io.BytesIO()
    pq.write_table(pa.table(arrow.columns, schema=pa.schema(fields)), content, compression="zstd")
    write_whole(path, content.getvalue())


def read_table(path: Path) -> pl.DataFrame:
    """By its bytes, so that nothing in the path is taken for a pattern, partition or address."""
    return pl.read_parquet(path.read_bytes())
