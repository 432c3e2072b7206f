"""The table of each held fleet's run through each weather."""

from collections.abc import Iterator

import polars as pl

from ...model.verdict import judge
from ..planning.jobs import Job
from ..planning.ledger import Ledger
from ..planning.outcome import sample_of
from ..planning.plan import Plan
from ..planning.sources import REPLAY
from ..variants.variant import Variant
from .rows import NOT_SOLVED, Row, point_keys, verdict_row
from .solves import solves_in

NO_FLEET = {"status": "not_solved", "message": "the point whose fleet it holds is not solved"}


def replay_rows(plan: Plan, ledger: Ledger, packed: pl.DataFrame) -> list[Row]:
    replay = plan.scenario.replay
    assert replay is not None
    solves = {
        row["part"]: row for row in solves_in(packed.filter(pl.col("part").str.starts_with(REPLAY)))
    }

    def rows(keys: Row, variant: Variant, held: Job, power_gw: float) -> Iterator[Row]:
        curves = dict(ledger.replays(variant, held, power_gw))
        for weather in replay.weathers[variant.name]:
            year = weather.year or (weather.start and weather.start.year)
            row: Row = keys | {"replay_year": year, "replay_hourly": weather.hourly}
            if weather not in curves:
                yield row | NO_FLEET
                continue
            row |= solves.get(curves[weather].id, NOT_SOLVED)
            for column in ("system_cost_usd_yr", "lower_bound_usd_yr"):
                if row.get(column) is not None:
                    row[column] += ledger.fleets[held.part(power_gw)].investment_usd_yr
            yield row

    found: list[Row] = []
    for variant in plan.scenario.variants:
        found += rows({"variant": variant.name}, variant, plan.sources.of(variant).baseline, 0.0)
    for question in plan.base:
        for power_gw in ledger.powers_gw(question, question.replayed):
            keys = point_keys(question.variant.name, question.curve.asset, power_gw)
            found += rows(keys, question.variant, question.curve, power_gw)
    return with_verdicts(found)


def with_verdicts(replays: list[Row]) -> list[Row]:
    """Each fleet's replay is judged beside that of its baseline in the same weather."""

    def weather(row: Row) -> tuple[object, ...]:
        return row["variant"], row["replay_year"], row["replay_hourly"]

    baselines = {weather(row): sample_of(row) for row in replays if row.get("power_gw") is None}
    for row in (row for row in replays if row.get("power_gw") is not None):
        if (baseline := baselines[weather(row)]) and (point := sample_of(row)):
            row |= verdict_row(judge(baseline, point))
    return replays
