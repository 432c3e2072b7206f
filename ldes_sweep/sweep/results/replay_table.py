"""The table of each held fleet's run through each weather."""

from collections.abc import Iterator

import polars as pl

from ..inputs.scenario.variant import Variant
from ..planning.curves import Curve
from ..planning.ledger import Ledger
from ..planning.plan import REPLAY, Plan
from .rows import NOT_SOLVED, Row, point_keys
from .schemas import OPTIONAL_TABLES

_NO_FLEET = {"status": "not_solved", "message": "the point whose fleet it holds is not solved"}


def replay_table(plan: Plan, ledger: Ledger, packed: pl.DataFrame) -> pl.DataFrame:
    replay = plan.scenario.replay
    assert replay is not None
    solves = {
        row["part"]: row for row in packed.filter(pl.col("part").str.starts_with(REPLAY)).to_dicts()
    }

    def rows(keys: Row, variant: Variant, held: Curve, power_gw: float) -> Iterator[Row]:
        curves = dict(ledger.replays(variant, held, power_gw))
        for weather in replay.weathers[variant.name]:
            year = weather.year or (weather.start and weather.start.year)
            row: Row = keys | {"replay_year": year, "replay_hourly": weather.hourly}
            if weather not in curves:
                yield row | _NO_FLEET
                continue
            row |= solves.get(curves[weather].id, NOT_SOLVED)
            for column in ("system_cost_usd_yr", "lower_bound_usd_yr"):
                if row.get(column) is not None:
                    row[column] += ledger.fleets[held.part(power_gw)].investment_usd_yr
            yield row

    found: list[Row] = []
    for variant in plan.scenario.variants:
        found += rows({"variant": variant.name}, variant, plan.sources.of(variant).baseline(), 0.0)
    for question in plan.plain:
        assert question.curve.asset is not None
        for power_gw in ledger.powers_gw(question, question.replayed):
            keys = point_keys(question.variant.name, question.curve.asset, power_gw)
            found += rows(keys, question.variant, question.curve, power_gw)
    return pl.DataFrame(found, OPTIONAL_TABLES["replay"])
