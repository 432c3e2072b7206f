"""The parts of the base run, many to a file, since opening thousands of files is slow."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import polars as pl

from ...model import identity
from .files import DAMAGE, read_sealed, write_table
from .schemas import PART

BUNDLE = f"bundle-{identity.PREFIX}"
BUNDLED = PART | {"part": pl.String()}


def write_bundle(folder: Path, parts: pl.DataFrame) -> None:
    """Each part is one row. It is named after all earlier bundles, whatever the clock says."""
    numbers = (path.stem.removeprefix(BUNDLE) for path in _paths(folder))
    number = 1 + max((int(text) for text in numbers if text.isdecimal()), default=0)
    if parts.height:
        write_table(folder / f"{BUNDLE}{number:08}.parquet", parts)


def keep_bundled(folder: Path, jobs: Collection[str]) -> None:
    """Drop the parts of all other jobs."""
    for path in _paths(folder):
        with suppress(*DAMAGE):  # Restoring reports it.
            parts = read_sealed(path)
            kept = parts.filter(pl.col("part").str.split("_").list.first().is_in(jobs))
            if kept.is_empty():
                path.unlink()
            elif kept.height < parts.height:
                write_table(path, kept)


def read_bundles(folder: Path) -> tuple[pl.DataFrame, list[str]]:
    """The latest row of each part, and the damaged files."""
    tables, damaged = [pl.DataFrame(schema=BUNDLED)], []
    for path in _paths(folder):
        try:
            tables.append(read_sealed(path))
        except DAMAGE:
            damaged.append(path.name)
    return pl.concat(tables).filter(pl.col("part").is_last_distinct()), damaged


def _paths(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{BUNDLE}*.parquet"))
