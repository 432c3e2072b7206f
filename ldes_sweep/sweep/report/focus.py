"""The curve and point that the detailed figures show."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ...model.system import LINES, Floats
from ..results.outcome import OPTIMAL
from ..results.reader import Results
from ..results.schemas import KEYS
from .answers import Row, curve_name, of_curve
from .style import Palette

_MOST_BARS = 16


@dataclass(frozen=True, eq=False)
class Focus:
    results: Results
    palette: Palette
    point: Row
    """A row of results.parquet."""

    @property
    def curve_name(self) -> str:
        return curve_name(self.point, self.results)

    @property
    def power_gw(self) -> float:
        return float(self.point["ldes_power_gw"])

    @property
    def points(self) -> pl.DataFrame:
        return of_curve(self.results.results, self.point).filter(status=OPTIMAL)

    def rows(self, power_gw: float | None) -> pl.Expr:
        """Selects a point of the curve, or with None its baseline."""
        keys = {**self.point, "ldes_power_gw": power_gw}
        if power_gw is None:
            keys |= {"ldes_duration_h": None, "ldes_efficiency": None}
        return pl.all_horizontal(pl.col(key).eq_missing(keys[key]) for key in KEYS)

    def layers(
        self, table: pl.DataFrame, value: str, powers_gw: list[float | None], by: str = "technology"
    ) -> dict[str, Floats]:
        layers: dict[str, Floats] = {}
        for n, power_gw in enumerate(powers_gw):
            for name, amount in table.filter(self.rows(power_gw)).select(by, value).iter_rows():
                layers.setdefault(name, np.zeros(len(powers_gw)))[n] += amount
        return layers


def choose_focus(results: Results) -> Focus | None:
    """The highest boundary cost among the points with hourly dispatch, or else among all."""
    solved = results.results.filter(status=OPTIMAL)
    hourly = solved.join(results.dispatch.select(*KEYS).unique().collect(), on=list(KEYS))
    candidates = (hourly if hourly.height else solved).sort("boundary_cost_usd_per_kw", *KEYS)
    if candidates.is_empty():
        return None
    sizes = results.capacity.group_by("technology").agg(pl.col("capacity_mw").max())
    names = sizes.sort("capacity_mw", "technology", descending=True)["technology"]
    return Focus(results, Palette([*names, LINES]), candidates.row(-1, named=True))


def some_powers_gw(points: pl.DataFrame) -> list[float | None]:
    """Few enough to stand side by side as bars."""
    powers_gw = points["ldes_power_gw"].to_list()
    return powers_gw[:: -(-len(powers_gw) // _MOST_BARS)]
