"""Write a file so that it is either whole or not there, and tell when it is damaged."""

import hashlib
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import polars as pl

from ..errors import RunError
from .schemas import MEANINGS, unit_of

BATCH_ROWS = 2**18
"""The hours of a large fleet would take gigabytes as one table."""
_MARK, _BLANK = b"ldes-sweep sha256 ", b"0" * 64
_UNSEALED = {"checksum": (_MARK + _BLANK).decode()}
"""A Parquet file's metadata holds the digest of all its bytes, as they were with this in place."""
DAMAGE = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
)
"""What reading a damaged file may raise."""


class DamagedError(ValueError):
    pass


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """A fault of the disk, the network or the permissions may pass, so it is no damage."""
    try:
        yield
    except FileNotFoundError:
        raise
    except OSError as error:
        raise RunError(
            f"{path}: cannot be read: {error.strerror}. "
            "Put this right, or delete the file to have it made again by a run"
        ) from error


def read_whole(path: Path) -> bytes:
    with _reading(path):
        return path.read_bytes()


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
    table.write_parquet(content, metadata=_UNSEALED)
    write_whole(path, _sealed(content.getvalue()))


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
        writer.add_key_value_metadata(_UNSEALED)
    write_whole(path, _sealed(content.getvalue()))


def _sealed(content: bytes) -> bytes:
    before, _, after = content.rpartition(_MARK)
    digest = hashlib.sha256(before + _MARK + _BLANK + after[len(_BLANK) :]).hexdigest()
    return before + _MARK + digest.encode() + after[len(_BLANK) :]


def _checked_bytes(path: Path) -> bytes:
    """A file without a checksum passes."""
    content = read_whole(path)
    footer = content[-8 - int.from_bytes(content[-8:-4], "little") :]
    if _MARK in footer and _sealed(content) != content:
        raise DamagedError(f"{path} does not match its checksum")
    return content


def is_ours(path: Path) -> bool:
    """Whether it carries the checksum that this program writes."""
    with _reading(path):
        if not path.is_file() or (end := path.stat().st_size - 8) < 0:
            return False
        with path.open("rb") as file:
            file.seek(end)
            start = end - int.from_bytes(file.read(4), "little")
            file.seek(max(start, 0))
            return start >= 0 and _MARK in file.read()


def _description(column: str, currency: str) -> dict[str, str]:
    return {"unit": unit_of(column, currency), "description": MEANINGS[column]}


def read_table(path: Path) -> pl.DataFrame:
    """By its bytes, so that nothing in the path is taken for a pattern, partition or address."""
    return pl.read_parquet(_checked_bytes(path))


def read_sealed(path: Path) -> pl.DataFrame:
    """A table that was written with a checksum. Without one, another program has rewritten it."""
    if not is_ours(path):
        raise DamagedError(f"{path} has no checksum")
    return read_table(path)


def read_batches(path: Path) -> Iterator[pl.DataFrame]:
    table = pl.scan_parquet(_checked_bytes(path))
    for start in range(0, table.select(pl.len()).collect().item(), BATCH_ROWS):
        yield table.slice(start, BATCH_ROWS).collect()
