"""Each finished solve of the base run, named by its problem.

It is written at once as a small file of its own, so that a kill loses nothing. Many such files are
then merged into a bundle.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ..errors import RunError
from ..planning.jobs import Job
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL, Outcome
from ..planning.plan import Plan
from ..planning.sources import REPLAY
from .bundles import BUNDLE, BUNDLED, read_bundles, write_bundle
from .files import (
    BATCH_ROWS,
    DAMAGE,
    DamagedError,
    read_batches,
    read_sealed,
    write_batches,
    write_table,
)
from .packs import Packs
from .schemas import HOURLY, PART, SOLVE
from .solves import solves_in, solves_table

FOLDER = "parts"
_MOST_LOOSE = 128
_NAME = re.compile(r"[^_]+(_\d+(\.\d+)?(e[-+]\d+)?)?")
"""A job's id, and a point's power. A copy that a file manager has left there is no part."""


class Parts:
    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER
        self._identity = _identity(out)
        self.packs = Packs(self._folder)
        self.saved = 0
        self.damaged: set[str] = set()
        self._optimal: set[str] = set()
        self._loose: set[str] = set()
        """The plan's parts that have files of their own. Each is newer than any in a bundle."""

    def save(self, name: str, outcome: Outcome) -> bool:
        """False if it is a failure and an optimal part is there already, which then stays."""
        if outcome.status != OPTIMAL and name in self._optimal:
            return False
        self.check_in_place()
        if outcome.hourly:
            write_batches(self._folder / f"{name}.hourly", hourly_batches(outcome.hourly))
        self._write(name, outcome)
        if outcome.status == OPTIMAL:
            self._optimal.add(name)
        self.saved += 1
        return True

    def take_over(self, name: str, outcome: Outcome, hours: Iterable[pl.DataFrame] | None) -> None:
        """As `save`, for an optimum that this run did not solve."""
        if hours:
            write_batches(self._folder / f"{name}.hourly", hours)
        self._write(name, outcome)

    def _write(self, name: str, outcome: Outcome) -> None:
        write_table(self._folder / f"{name}.parquet", part_table(outcome))
        self._loose.add(name)
        self._bundle(from_count=_MOST_LOOSE)

    def flush(self) -> None:
        """At the end of a run. A folder that has bundles is left with no loose parts."""
        self.packs.flush()
        self._bundle(from_count=1 if any(self._folder.glob(f"{BUNDLE}*")) else _MOST_LOOSE)

    def _bundle(self, from_count: int) -> None:
        """A few at a time, since a table of one row takes far more memory than its row."""
        if len(self._loose) < from_count:
            return
        names = sorted(self._loose)
        for start in range(0, len(names), _MOST_LOOSE):
            sound = self._read_loose(batch := names[start : start + _MOST_LOOSE])
            write_bundle(self._folder, sound)
            self._loose.difference_update(batch)
            for name in sound["part"]:
                with suppress(OSError):  # One that stays is only there twice.
                    (self._folder / f"{name}.parquet").unlink()

    def _read_loose(self, names: Iterable[str]) -> pl.DataFrame:
        tables = [pl.DataFrame(schema=BUNDLED)]
        for name in names:
            try:
                table = read_sealed(self._folder / f"{name}.parquet").select(*PART)
                tables.append(table.with_columns(part=pl.lit(name)))
            except DAMAGE:
                self.damaged.add(f"{name}.parquet")
        return pl.concat(tables).rechunk()

    def _names_of_files(self) -> set[str]:
        return {path.stem for path in self._folder.glob("*.parquet") if _NAME.fullmatch(path.stem)}

    def _stored(self, loose: set[str]) -> pl.DataFrame:
        """All bundled parts, but for those names, which are read from their own files."""
        bundled, damaged = read_bundles(self._folder)
        self.damaged.update(damaged)
        return pl.concat([bundled.filter(~pl.col("part").is_in(loose)), self._read_loose(loose)])

    def set_aside_damaged(self) -> None:
        """So that no later run meets them, whether or not this one solves them again."""
        for name in self.damaged:
            with suppress(OSError):
                (self._folder / name).replace(self._folder / f"{name}.damaged")
        self._loose &= self._names_of_files()

    def save_totals(self, name: str, outcome: Outcome) -> None:
        self.packs.add(name, outcome)
        self.saved += 1

    def flush_if_due(self) -> None:
        if self.packs.is_due:
            self.check_in_place()
            self.packs.flush()

    def read(self, names: Collection[str]) -> pl.DataFrame:
        """Those parts as they are on disk, with their names in the column part."""
        stored = self._stored(self._names_of_files().intersection(names))
        table = stored.filter(pl.col("part").is_in(names)).rechunk()
        if table.height < len(names):
            raise DamagedError(
                f"{self._folder} has {len(names) - table.height} lost or damaged part(s)"
            )
        return table

    def read_hourly(self, name: str) -> Iterator[pl.DataFrame]:
        return read_batches(self._folder / f"{name}.hourly")

    def check_in_place(self) -> None:
        """Writing on would make a new folder of the old name, with a part of the results."""
        if self._identity not in (None, _identity(self._folder.parent)):
            raise RunError(
                f"{self._folder.parent}: was moved or deleted during the run. If it was moved, it "
                "has the finished points; give its new name as --out to carry on"
            )

    def restore(self, plan: Plan) -> Ledger:
        """Enter what earlier runs solved. A damaged part counts as missing, and is listed."""
        ledger = Ledger(plan)
        jobs: dict[str, Job] = {**{curve.id: curve for curve in plan.questions}, **plan.baselines}
        packed, damaged = self.packs.read()
        self.damaged = set(damaged)
        for row in solves_in(packed.filter(status=OPTIMAL)):
            owner, _, power = row.pop("part").partition("_")
            if owner.startswith(REPLAY):
                ledger.add_trial(owner)
            elif owner in jobs and not jobs[owner].is_of_base_run:
                ledger.add(jobs[owner], float(power or 0), Outcome(**row))
        self._loose = {name for name in self._names_of_files() if name.partition("_")[0] in jobs}
        self._bundle(from_count=_MOST_LOOSE)
        stored = self._stored(self._loose)
        # The accounts are most of a part. Of a point, only a fleet that is held needs them.
        is_point = pl.col("part").str.contains("_") & (not ledger.holds_fleets)
        hourly = {path.stem for path in self._folder.glob("*.hourly")}
        for table in stored.filter(~is_point), stored.filter(is_point).select("part", *SOLVE):
            for row in solves_in(table):
                owner, _, power = (name := row.pop("part")).partition("_")
                if owner in jobs:
                    ledger.add(jobs[owner], float(power or 0), Outcome(**row))
                    ledger.parts.add(name)
                    self._optimal.update([name] if row["status"] == OPTIMAL else [])
        for name in hourly & self._optimal & ledger.parts:
            try:
                ledger.with_hours.update(name for batch in self.read_hourly(name) if batch.height)
            except DAMAGE:
                ledger.with_hours.discard(name)
                self.damaged.add(f"{name}.hourly")
        return ledger


def _identity(folder: Path) -> int | None:
    with suppress(OSError):
        return folder.stat().st_ino
    return None


def part_table(outcome: Outcome) -> pl.DataFrame:
    return solves_table([vars(outcome)], PART)


def hourly_batches(rows: list[dict[str, Any]]) -> Iterator[pl.DataFrame]:
    hours = len(rows[-1]["reserve_shortage_mw"])
    numbered = pl.DataFrame({"hour": np.arange(1, hours + 1, dtype=np.int32)})

    def column(row: dict[str, Any], name: str) -> pl.Series | pl.Expr:
        value = row.get(name)
        if isinstance(value, np.ndarray):
            return pl.Series(name, value + 0.0)
        return pl.lit(value, HOURLY[name]).alias(name)

    names, count = list(HOURLY)[1:], max(BATCH_ROWS // hours, 1)
    for start in range(0, len(rows), count):
        batch = rows[start : start + count]
        yield pl.concat(numbered.with_columns(column(row, name) for name in names) for row in batch)
