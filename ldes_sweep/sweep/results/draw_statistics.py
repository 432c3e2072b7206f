"""What the draws of one curve say together: the spread of its answers, and what explains that."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...model import statistics
from ...model.sensitivity import shares_of_variance
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from .rows import Row

_BOUNDARY_COST = "boundary_cost_usd_per_kw"
_ANSWERS = ("highest_price_usd_per_kw", "peak_boundary_cost_usd_per_kw", "min_viable_power_gw")
_COUNTS = (pl.col("status") == OPTIMAL) & pl.col("verdict").ne_missing(PENALTY)


@dataclass(frozen=True, eq=False)
class DrawnCurve:
    """Its rows of the draws' tables, each in order of draw."""

    keys: Row
    results: pl.DataFrame
    summary: pl.DataFrame
    targets: pl.DataFrame

    def spread_rows(self, prices: Sequence[tuple[str | None, float]]) -> Iterator[Row]:
        """`prices` has the name and the price of each target of the base run."""
        drawn_prices = list(map(self._prices, range(len(prices) or 1)))
        for (power_gw,), own in self.results.group_by("power_gw", maintain_order=True):
            rows = own.filter(_COUNTS)
            row = self.keys | {"power_gw": power_gw, "ldes_power_gw": own["ldes_power_gw"][0]}
            row |= {"draws": rows.height, "draws_left_out": own.height - rows.height}
            row["draws_on_penalty"] = own.filter(verdict=PENALTY).height
            costs = rows[_BOUNDARY_COST].to_numpy()
            if rows.height and power_gw:
                values = *np.quantile(costs, [0.05, 0.95]).tolist(), float(np.median(costs))
                names = ("p05", "p95", "p50", "p50_low", "p50_high")
                figures = zip(names, (*values, *statistics.median_interval(costs)), strict=False)
                row |= {f"{name}_{_BOUNDARY_COST}": value for name, value in figures}
            avoided = pl.col("avoided_penalty_usd_yr") / pl.col("opportunity_value_usd_yr")
            net = rows.select(pl.col(_BOUNDARY_COST) * (1 - avoided.fill_nan(0))).to_series()
            for (name, price), drawn in zip(prices or [(None, 0.0)], drawn_prices, strict=True):
                hits = net >= drawn.gather(rows["draw"] - 1) if power_gw else rows["viable"]
                share = statistics.proportion(int(hits.sum()), rows.height) if rows.height else None
                target = {"target": name, "target_usd_per_kw": price}
                yield row | target | _with_interval("share_viable", share)

    def sensitivity_rows(self, draws: pl.DataFrame, idle: Collection[str] = ()) -> Iterator[Row]:
        """`idle` has the parameters that are known to change nothing."""
        answers: dict[tuple[str, float | None], pl.Series] = {
            (name, None): self.summary.select(pl.when("complete").then(name)).to_series()
            for name in _ANSWERS
        }
        for (power_gw,), own in self.results.group_by("power_gw", maintain_order=True):
            if power_gw:
                costs = own.select(pl.when(_COUNTS).then(_BOUNDARY_COST)).to_series()
                answers[_BOUNDARY_COST, power_gw] = costs
        parameters = {
            own.name: np.array(own.to_list()) if own.name not in idle else np.zeros(len(own))
            for own in draws.drop("draw")
        }
        for (answer, at_gw), series in answers.items():
            has_value, values = series.is_not_null().to_numpy(), series.drop_nulls().to_numpy()
            row = self.keys | {"answer": answer, "power_gw": at_gw}
            row |= {"draws": len(values), "draws_left_out": series.null_count()}
            shares = shares_of_variance([own[has_value] for own in parameters.values()], values)
            for name, share in zip(parameters, shares, strict=True):
                yield row | {"parameter": name} | _with_interval("share_of_variance", share)

    def _prices(self, number: int) -> pl.Series:
        """Of one target in each draw, since a unit's own cost or a duration may be drawn.

        A solved draw lacks only its last target, the unit's own cost, and only where that is 0.
        """
        own = self.targets.filter(pl.int_range(pl.len()).over("draw") == number)
        every = self.summary.select("draw").join(own, "draw", "left", maintain_order="left")
        return every["target_usd_per_kw"].fill_null(0)


def _with_interval(name: str, estimate: statistics.Estimate | None) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate or (), strict=False))
