"""Outcomes as the rows of a table, and back."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from ...model.verdict import Miss
from .schemas import Schema


def solves_table(solves: Iterable[Mapping[str, Any]], schema: Schema) -> pl.DataFrame:
    """Each has an outcome's fields, by name."""
    rows = [
        {column: solve[column] for column in schema}
        | {"misses": [miss._asdict() for miss in solve["misses"]]}
        for solve in solves
    ]
    return pl.DataFrame(rows, schema, strict=False)


def solves_in(table: pl.DataFrame) -> list[dict[str, Any]]:
    rows = table.to_dicts()
    for row in rows:
        row["misses"] = tuple(Miss(**miss) for miss in row["misses"])
    return rows
