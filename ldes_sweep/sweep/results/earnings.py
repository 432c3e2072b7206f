"""What an owner of the asset earns in each year, against what it costs at its first price."""

from collections.abc import Sequence

import polars as pl

from ...model.economics import MW_PER_GW
from ..planning.plan import Plan
from .rows import Row, curve_keys
from .schemas import CURVE_KEYS, ORDER, TABLES


def earnings_table(
    plan: Plan, points: Sequence[Row], years: pl.DataFrame, replays: Sequence[Row]
) -> pl.DataFrame:
    """Of those points: the rows of their own years, and then those of their replays."""
    offers = {
        tuple(map(curve_keys(name, offer.asset).get, CURVE_KEYS)): offer
        for name, questions in plan.of_variant.items()
        for offer in questions[0].variant.offers
    }
    costs_usd_yr: dict[tuple[object, ...], float | None] = {}
    for point in (point for point in points if point["power_gw"] or not point["asset"]):
        cost_usd_yr = point["asset_fixed_cost_usd_yr"]  # A portfolio's includes its prices.
        if point["asset"] and cost_usd_yr is not None:
            offer = offers.get(tuple(map(point.get, CURVE_KEYS)))
            outlay_usd_yr = offer and offer.cost_per_mw_yr * point["power_gw"] * MW_PER_GW
            cost_usd_yr = None if outlay_usd_yr is None else cost_usd_yr + outlay_usd_yr
        costs_usd_yr[tuple(map(point.get, ORDER))] = cost_usd_yr
    rows = [
        *(row | {"replayed": False} for row in years.to_dicts()),
        *(row | {"replayed": True, "year": row["replay_year"]} for row in replays),
    ]
    owned = [
        row | {"owner_cost_usd_yr": costs_usd_yr[key]}
        for row in rows
        if (key := tuple(map(row.get, ORDER))) in costs_usd_yr
        and row.get("energy_earnings_usd_yr") is not None
    ]
    return pl.DataFrame(owned, TABLES["earnings"]).with_columns(
        owner_margin_usd_yr=pl.col("earnings_usd_yr") - pl.col("owner_cost_usd_yr"),
        capped_margin_usd_yr=pl.col("capped_earnings_usd_yr") - pl.col("owner_cost_usd_yr"),
    )
