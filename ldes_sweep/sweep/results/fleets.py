"""The fleets that a study holds, and the stored outcomes of their trials."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from ...model.arrays import Floats
from ...model.policy import Policy
from ..planning.jobs import Job
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from ..planning.sources import REPLAY
from ..planning.trials import Held
from ..variants.variant import Variant
from .rows import NOT_SOLVED, Row, point_keys
from .solves import solves_in

NO_FLEET: Row = {"status": "not_solved", "message": "the point whose fleet it holds is not solved"}


class HeldFleet(NamedTuple):
    keys: Row
    variant: Variant
    held: Held | None
    """None if its point or baseline is not solved."""


class TrialOutcomes:
    def __init__(self, packed: pl.DataFrame) -> None:
        own = packed.filter(pl.col("part").str.starts_with(REPLAY))
        self._rows = {row["part"]: row for row in solves_in(own)}

    def of(self, job: Job) -> Row:
        return self._rows.get(job.id, NOT_SOLVED)


def baseline_fleets(plan: Plan, ledger: Ledger) -> Iterator[HeldFleet]:
    for variant in (*plan.scenario.variants, *plan.scenario.portfolios):
        held = ledger.held.get(plan.sources.of(variant).baseline.id)
        yield HeldFleet({"variant": variant.name}, variant, held)


def point_fleets(plan: Plan, ledger: Ledger, for_credit: bool) -> Iterator[HeldFleet]:
    for question in plan.base:
        for gw in ledger.powers_gw(
            question, question.credited if for_credit else question.replayed
        ):
            keys = point_keys(question.variant.name, question.curve.asset, gw)
            yield HeldFleet(keys, question.variant, ledger.held.get(question.curve.part(gw)))


def weather_keys(weather: Variant) -> Row:
    year = weather.year or (weather.start and weather.start.year)
    return {"replay_year": year, "replay_hourly": weather.hourly}


def weights_of(weathers: Sequence[Variant]) -> Floats:
    """A part of a year counts for its share."""
    years = np.array([weather.system.timeline.years for weather in weathers])
    return np.asarray(years / years.sum())


def first_failure(rows: Iterable[Row]) -> Row | None:
    failed = (row for row in rows if row["status"] != OPTIMAL)
    return next(({name: row[name] for name in ("status", "message")} for row in failed), None)


def with_investment(row: Row, investment_usd_yr: float) -> Row:
    costs = (c for c in ("system_cost_usd_yr", "lower_bound_usd_yr") if row.get(c) is not None)
    return row | {column: row[column] + investment_usd_yr for column in costs}


def allowed_mwh_yr(policy: Policy, weathers: Sequence[Variant]) -> float | None:
    """What its reliability standard lets go unserved in the mean of these years."""
    demands_mwh_yr = [weather.system.sheddable_mwh_yr for weather in weathers]
    return policy.unserved_share and policy.unserved_share * float(
        weights_of(weathers) @ demands_mwh_yr
    )
