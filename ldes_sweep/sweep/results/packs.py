"""The totals of draws and replays, many to a file, since there may be a million of them."""

import secrets
import time
from pathlib import Path

import polars as pl

from ..planning.outcome import OPTIMAL, Outcome
from .files import DAMAGE, read_table, write_table
from .schemas import SOLVE
from .upgrade import conformed

PREFIX = "pack-"
_SCHEMA = {"part": pl.String()} | SOLVE
_EVERY_S = 5
"""The most work that is lost if the driver is killed outright."""


class Packs:
    def __init__(self, folder: Path) -> None:
        self._folder, self._rows, self._since = folder, list[dict[str, object]](), 0.0

    def add(self, part: str, outcome: Outcome) -> None:
        self._since = self._since if self._rows else time.monotonic()
        self._rows.append({"part": part} | {column: getattr(outcome, column) for column in SOLVE})

    @property
    def is_due(self) -> bool:
        return bool(self._rows) and time.monotonic() > self._since + _EVERY_S

    def flush(self) -> None:
        if self._rows:
            name = f"{PREFIX}{time.time_ns():020}{secrets.token_hex(4)}.parquet"
            write_table(self._folder / name, pl.DataFrame(self._rows, _SCHEMA, strict=False))
            self._rows = []

    def read(self) -> tuple[pl.DataFrame, list[str]]:
        """A row for each part: an optimal one, or else the latest. Also the damaged files."""
        tables, damaged = [pl.DataFrame(schema=_SCHEMA)], []
        for path in sorted(self._folder.glob(f"{PREFIX}*.parquet")):
            try:
                tables.append(conformed(read_table(path), _SCHEMA))
            except DAMAGE:
                damaged.append(path.name)
        rows = pl.concat(tables).sort(pl.col("status") == OPTIMAL, maintain_order=True)
        return rows.unique("part", keep="last", maintain_order=True), damaged
