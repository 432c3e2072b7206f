"""The parts of the base run, many to a file, since opening thousands of files is slow."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from ...model import identity
from .files import DAMAGE, read_sealed, write_table
from .schemas import PART

BUNDLE = f"bundle-{identity.PREFIX}"


def write_bundle(folder: Path, parts: Mapping[str, pl.DataFrame]) -> None:
    """Each part is one row. It is named after all earlier bundles, whatever the clock says."""
    numbers = (path.stem.removeprefix(BUNDLE) for path in _paths(folder))
    number = 1 + max((int(text) for text in numbers if text.isdecimal()), default=0)
    table = pl.concat(parts.values()).rechunk().with_columns(part=pl.Series(list(parts)))
    write_table(folder / f"{BUNDLE}{number:08}.parquet", table)


def read_bundles(folder: Path) -> tuple[pl.DataFrame, list[str]]:
    """The latest row of each part, and the damaged files."""
    tables, damaged = [pl.DataFrame(schema=PART | {"part": pl.String()})], []
    for path in _paths(folder):
        try:
            tables.append(read_sealed(path))
        except DAMAGE:
            damaged.append(path.name)
    return pl.concat(tables).filter(pl.col("part").is_last_distinct()), damaged


def _paths(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{BUNDLE}*.parquet"))
