"""The totals of draws and replays, many to a file, since there may be a million of them."""

import secrets
import time
from pathlib import Path

import polars as pl

from ...model import identity
from ..planning.outcome import OPTIMAL, Outcome
from .files import DAMAGE, read_sealed, write_table
from .schemas import SOLVE
from .solves import solves_table

PREFIX = f"pack-{identity.PREFIX}"
_SCHEMA = {"part": pl.String()} | SOLVE | {"measures": pl.String()}
_EVERY_S = 5
"""The most work that is lost if the driver is killed outright."""


class Packs:
    def __init__(self, folder: Path) -> None:
        self._folder, self._rows, self._since = folder, list[dict[str, object]](), 0.0

    def add(self, part: str, outcome: Outcome) -> None:
        self._since = self._since if self._rows else time.monotonic()
        self._rows.append({"part": part} | vars(outcome))

    @property
    def is_due(self) -> bool:
        return bool(self._rows) and time.monotonic() > self._since + _EVERY_S

    def flush(self) -> None:
        if self._rows:
            name = f"{PREFIX}{time.time_ns():020}{secrets.token_hex(4)}.parquet"
            write_table(self._folder / name, solves_table(self._rows, _SCHEMA))
            self._rows = []

    def read(self) -> tuple[pl.DataFrame, list[str]]:
        """A row for each part: an optimal one, or else the latest. Also the damaged files."""
        tables, damaged = [pl.DataFrame(schema=_SCHEMA)], []
        for path in sorted(self._folder.glob(f"{PREFIX}*.parquet")):
            try:
                tables.append(read_sealed(path))
            except DAMAGE:
                damaged.append(path.name)
        rows = pl.concat(tables).sort(pl.col("status") == OPTIMAL, maintain_order=True)
        return rows.unique("part", keep="last", maintain_order=True), damaged
