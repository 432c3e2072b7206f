"""A result folder as its reader meets it: in the scenario's order, and in its own currency."""

from functools import cached_property

import polars as pl

from ..results.reader import Tables
from ..results.schemas import CURVE_KEYS
from .wording import Row, duration_name, efficiency_name


class Study:
    def __init__(self, results: Tables) -> None:
        self.results = results
        joined = results.variants.join(results.baselines, on="variant", maintain_order="left")
        self.variants: dict[str, Row] = {row["variant"]: row for row in joined.to_dicts()}
        self.first = next(iter(self.variants.values()))
        self.money: str = self.first["currency"] or "$"
        self.millions = "M$" if self.money == "$" else f"M {self.money}"
        self.curves = self.in_order(results.summary)

    def in_order(self, table: pl.DataFrame) -> list[Row]:
        place = {name: n for n, name in enumerate(self.variants)}
        return sorted(table.to_dicts(), key=lambda row: place[row["variant"]])

    def name_of(self, row: Row) -> str:
        """Of its curve."""
        technology = f"{duration_name(row)}, {efficiency_name(row)}"
        return f"{row['variant']}, {technology}" if len(self.variants) > 1 else technology

    def points_of(self, row: Row) -> pl.DataFrame:
        """Of its curve: on the grid and off it, solved or not."""
        return self._points[tuple(row[key] for key in CURVE_KEYS)]

    def rests_on_unserved(self, row: Row) -> bool:
        """Whether over half of its curve's greatest saving could be the baseline's lost load."""
        if not (penalty_usd_yr := self._unserved_penalties.get(row["variant"])):
            return False
        points = self.points_of(row).drop_nulls("opportunity_value_usd_yr")
        if not points.height:
            return False
        best = points.sort("opportunity_value_usd_yr").row(-1, named=True)
        avoided_usd_yr = penalty_usd_yr - (best["penalty_usd_yr"] or 0)
        return bool(avoided_usd_yr > best["opportunity_value_usd_yr"] / 2 > 0)

    @cached_property
    def _unserved_penalties(self) -> dict[str, float]:
        """Of each variant's baseline."""
        costs = self.results.costs.filter(pl.col("ldes_power_gw").is_null(), component="unserved")
        return dict(costs.select("variant", "cost_usd_yr").rows())

    @cached_property
    def _points(self) -> dict[tuple[object, ...], pl.DataFrame]:
        tables = self.results.results, self.results.refinements.filter(status="optimal")
        return pl.concat(tables).sort("ldes_power_gw").partition_by(list(CURVE_KEYS), as_dict=True)


def of_curve(table: pl.DataFrame, row: Row) -> pl.DataFrame:
    return table.filter(**{key: row[key] for key in CURVE_KEYS})
