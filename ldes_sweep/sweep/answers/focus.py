"""The curve and point that the detailed figures show."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...model.arrays import Floats
from ..errors import InputError
from ..findings import choices, listed
from ..planning.outcome import OPTIMAL
from ..results.schemas import ORDER
from .choices import Choice, situations
from .prices import best_power_gw
from .study import Study, key_of, noun_of, of_curve
from .wording import Record, gigawatts

_MOST_BARS = 16


@dataclass(frozen=True, eq=False)
class Focus:
    study: Study
    point: Record
    """A row of results.parquet or refinements.parquet."""
    is_asked: bool
    """Whether the user named its power."""
    choice: Choice

    @property
    def curve_name(self) -> str:
        return self.study.name_of(self.point)

    @property
    def variant(self) -> Record:
        return self.study.variants[self.point["variant"]]

    @property
    def power_gw(self) -> float:
        return float(self.point["power_gw"])

    @property
    def power_name(self) -> str:
        return f"{gigawatts(self.power_gw)} GW of {self.noun}"

    @property
    def points(self) -> pl.DataFrame:
        """The curve's solved grid points, or failing those the point itself."""
        solved = of_curve(self.study.results.results, self.point).filter(status=OPTIMAL)
        return solved if solved.height else pl.DataFrame([dict(self.point)], solved.schema)

    @property
    def curve(self) -> Record:
        return self.study.curve_of(self.point)

    @property
    def noun(self) -> str:
        return noun_of(self.point)

    @property
    def best_gw(self) -> float:
        """The amount whose fleet the tables show: the one asked for, or else the best on record."""
        best_gw = None if self.is_asked else best_power_gw(self.study, self.curve)
        tables = self.study.results.capacity, self.study.results.best_capacity
        has_fleet = best_gw and any(table.filter(self.rows(best_gw)).height for table in tables)
        return best_gw if best_gw and has_fleet else self.power_gw

    @property
    def near_best_gw(self) -> float:
        """The nearest to that of the points above zero whose costs and flows are on record."""
        best_gw, powers_gw = self.best_gw, [self.power_gw, *filter(None, self.points["power_gw"])]
        return min(powers_gw, key=lambda power_gw: abs(power_gw - best_gw))

    def rows(self, power_gw: float | None) -> pl.Expr:
        """Selects a point of the curve, or with None its baseline."""
        keys = {**self.point, "power_gw": power_gw}
        if power_gw is None:
            keys |= {"ldes_duration_h": None, "ldes_efficiency": None}
        return pl.all_horizontal(pl.col(key).eq_missing(keys[key]) for key in ORDER)

    def layers(
        self, table: pl.DataFrame, value: str, powers_gw: list[float | None], by: str = "technology"
    ) -> dict[str, Floats]:
        layers: dict[str, Floats] = {}
        rows = table.filter(self.rows(None) | pl.any_horizontal(map(self.rows, powers_gw)))
        for power_gw, name, amount in rows.select("power_gw", by, value).iter_rows():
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
    """On the best curve: the point nearest to its best amount, of those with hours if any are."""
    results = study.results
    detailed = results.capacity.select(*ORDER).unique()
    solved = pl.concat([results.results, results.refinements]).filter(status=OPTIMAL)
    points = study.in_order(solved.join(detailed, on=list(ORDER), nulls_equal=True).sort(*ORDER))
    if variant is not None and variant not in study.variants:
        raise InputError(
            f"variant: {variant!r} is not one; {choices(variant, study.variants, 'variants')}"
        )
    for key, wanted in zip(ORDER, (variant, duration_h, efficiency, power_gw), strict=True):
        if wanted is None:
            continue
        if not (matching := [row for row in points if _agree(row[key], wanted)]):
            solved_values = listed(
                f"{row[key]:.6g}" if key != "variant" else row[key]
                for row in points
                if row[key] is not None
            )
            raise InputError(f"{key}: no point is solved at {wanted} (solved: {solved_values})")
        points = matching
    if not points:
        return None
    hourly = set(results.dispatch.filter(hour=1).select(*ORDER).unique().collect().rows())

    singles = [choice for situation in situations(study) for choice in situation.singles]
    places = {key_of(choice.row): n for n, choice in enumerate(singles)}
    first = singles[min(places[key_of(row)] for row in points)]
    # Where nothing is recommended, any curve of that situation whose hours are kept will do.
    own = [c for c in singles if c.row["situation"] == first.row["situation"] and not first.pays]
    best_gw = {key_of(c.row): best_power_gw(study, study.curve_of(c.row)) for c in own or [first]}

    def rank(row: Record) -> tuple[bool, int, bool, float]:
        has_hours, gw = tuple(row[key] for key in ORDER) in hourly, row["power_gw"]
        return has_hours, -places[key_of(row)], gw > 0, -abs(gw - (best_gw[key_of(row)] or 0))

    point = max((row for row in points if key_of(row) in best_gw), key=rank)
    return Focus(study, point, power_gw is not None, singles[places[key_of(point)]])


def _agree(value: str | float | None, wanted: str | float) -> bool:
    if value is None or isinstance(value, str) or isinstance(wanted, str):
        return value == wanted
    return math.isclose(value, wanted, rel_tol=1e-5)


def some_powers_gw(points: pl.DataFrame) -> list[float | None]:
    """Few enough to stand side by side as bars, and ending with the last."""
    powers_gw = points["power_gw"].to_list()
    return [*powers_gw[:-1][:: math.ceil(len(powers_gw) / _MOST_BARS)], powers_gw[-1]]
