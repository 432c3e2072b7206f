"""The curve and point that the detailed figures show."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...model.system import LINES, Floats
from ..answers.study import Study, of_curve
from ..answers.wording import Row, gigawatts
from ..errors import InputError
from ..inputs.reading.findings import choices, listed
from ..planning.outcome import OPTIMAL
from ..results.schemas import KEYS
from .style import Palette

_MOST_BARS = 16


@dataclass(frozen=True, eq=False)
class Focus:
    study: Study
    palette: Palette
    point: Row
    """A row of results.parquet or refinements.parquet."""

    @property
    def curve_name(self) -> str:
        return self.study.name_of(self.point)

    @property
    def variant(self) -> Row:
        return self.study.variants[self.point["variant"]]

    @property
    def power_gw(self) -> float:
        return float(self.point["ldes_power_gw"])

    @property
    def power_name(self) -> str:
        return f"{gigawatts(self.power_gw)} GW of LDES"

    @property
    def points(self) -> pl.DataFrame:
        """The curve's solved grid points, or failing those the point itself."""
        solved = of_curve(self.study.results.results, self.point).filter(status=OPTIMAL)
        return solved if solved.height else pl.DataFrame([dict(self.point)], solved.schema)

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
        rows = table.filter(self.rows(None) | pl.any_horizontal(map(self.rows, powers_gw)))
        for power_gw, name, amount in rows.select("ldes_power_gw", by, value).iter_rows():
            for n in (n for n, wanted in enumerate(powers_gw) if wanted == power_gw):
                layers.setdefault(name, np.zeros(len(powers_gw)))[n] += amount or 0
        return layers


def choose_focus(
    study: Study,
    variant: str | None = None,
    duration_h: float | None = None,
    efficiency: float | None = None,
    power_gw: float | None = None,
) -> Focus | None:
    """Of the first variant that has a result: a point with hours, at the highest boundary cost."""
    results = study.results
    detailed = results.capacity.select(*KEYS).unique()
    solved = pl.concat([results.results, results.refinements]).filter(status=OPTIMAL)
    points = study.in_order(solved.join(detailed, on=list(KEYS)).sort(*KEYS))
    if variant is not None and variant not in study.variants:
        raise InputError(
            f"variant: {variant!r} is not one; {choices(variant, study.variants, 'variants')}"
        )
    for key, wanted in zip(KEYS, (variant, duration_h, efficiency, power_gw), strict=True):
        if wanted is None:
            continue
        if not (matching := [row for row in points if _agree(row[key], wanted)]):
            solved_values = listed(
                f"{row[key]:.6g}" if key != "variant" else row[key] for row in points
            )
            raise InputError(f"{key}: no point is solved at {wanted} (solved: {solved_values})")
        points = matching
    if not points:
        return None
    hourly = set(results.dispatch.filter(hour=1).select(*KEYS).unique().collect().rows())

    def rank(row: Row) -> tuple[bool, float]:
        cost = row["boundary_cost_usd_per_kw"]
        return tuple(row[key] for key in KEYS) in hourly, -math.inf if cost is None else cost

    point = max((row for row in points if row["variant"] == points[0]["variant"]), key=rank)
    sizes = results.capacity.group_by("technology").agg(pl.col("capacity_mw").max())
    names = sizes.sort("capacity_mw", "technology", descending=True)["technology"]
    return Focus(study, Palette([*names, LINES]), point)


def _agree(value: str | float, wanted: str | float) -> bool:
    if isinstance(value, str) or isinstance(wanted, str):
        return value == wanted
    return math.isclose(value, wanted, rel_tol=1e-5)


def some_powers_gw(points: pl.DataFrame) -> list[float | None]:
    """Few enough to stand side by side as bars, and ending with the last."""
    powers_gw = points["ldes_power_gw"].to_list()
    return [*powers_gw[:-1][:: math.ceil(len(powers_gw) / _MOST_BARS)], powers_gw[-1]]
