"""One small Parquet file for each finished solve of the base run, named by its problem."""

from collections.abc import Iterable, Iterator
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
from .files import BATCH_ROWS, DAMAGE, read_batches, read_sealed, write_batches, write_table
from .packs import Packs
from .schemas import HOURLY, PART
from .solves import solves_in, solves_table

FOLDER = "parts"


class Parts:
    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER
        self._identity = _identity(out)
        self.packs = Packs(self._folder)
        self.saved = 0
        self.damaged: list[str] = []
        self._optimal: set[str] = set()

    def save(self, name: str, outcome: Outcome) -> bool:
        """False if it is a failure and an optimal part is there already, which then stays."""
        if outcome.status != OPTIMAL and name in self._optimal:
            return False
        self.check_in_place()
        if outcome.hourly:
            write_batches(self._folder / f"{name}.hourly", hourly_batches(outcome.hourly))
        write_table(self._folder / f"{name}.parquet", part_table(outcome))
        if outcome.status == OPTIMAL:
            self._optimal.add(name)
        self.saved += 1
        return True

    def take_over(self, name: str, outcome: Outcome, hours: Iterable[pl.DataFrame] | None) -> None:
        """As `save`, for an optimum that this run did not solve."""
        if hours:
            write_batches(self._folder / f"{name}.hourly", hours)
        write_table(self._folder / f"{name}.parquet", part_table(outcome))

    def save_totals(self, name: str, outcome: Outcome) -> None:
        self.packs.add(name, outcome)
        self.saved += 1

    def flush_if_due(self) -> None:
        if self.packs.is_due:
            self.check_in_place()
            self.packs.flush()

    def read(self, name: str) -> pl.DataFrame:
        return read_sealed(self._folder / f"{name}.parquet")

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
        packed, self.damaged = self.packs.read()
        for row in solves_in(packed.filter(status=OPTIMAL)):
            owner, _, power = row.pop("part").partition("_")
            if owner.startswith(REPLAY):
                ledger.add_trial(owner)
            elif owner in jobs and not jobs[owner].is_of_base_run:
                ledger.add(jobs[owner], float(power or 0), Outcome(**row))
        for path in self._folder.glob("*.parquet"):
            name = path.stem
            owner, _, power = name.partition("_")
            if not (job := jobs.get(owner)):
                continue
            try:
                outcome = Outcome(**solves_in(self.read(name))[0])
                ledger.add(job, float(power or 0), outcome)
                ledger.parts.add(name)
                if outcome.status == OPTIMAL:
                    self._optimal.add(name)
                    path = self._folder / f"{name}.hourly"
                    if path.exists() and [batch.height for batch in self.read_hourly(name)]:
                        ledger.with_hours.add(name)
            except DAMAGE:
                self.damaged.append(path.name)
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
