"""A curve between its solved points, drawn from what convexity says of the cost."""

from itertools import pairwise

import numpy as np

from ...model.arrays import Floats
from ...model.economics import KW_PER_GW
from .study import Study
from .wording import Record

_MOST_EFFICIENCIES = 12


def value_line(study: Study, curve: Record, most_points: int = 400) -> tuple[Floats, Floats]:
    """Powers in GW, and the opportunity value in money a year, within the range that was swept.

    The value is concave, so between two solved points it lies above their chord and below their
    tangents. The line is an arc within those bounds. Where the grid shows a more efficient LDES to
    be worth no less, the lines keep that order too.
    """
    powers_gw, values = _arcs(_points(study, curve), most_points)
    alike = _by_efficiency(study, curve)
    for other in (row for row in alike if row["ldes_efficiency"] > curve["ldes_efficiency"]):
        values = np.minimum(
            values, np.interp(powers_gw, *_arcs(_points(study, other), most_points))
        )
    for other in (row for row in alike if row["ldes_efficiency"] <= curve["ldes_efficiency"]):
        points = _points(study, other)
        values = np.maximum(values, np.interp(powers_gw, points[:, 0], points[:, 1]))
    return powers_gw, values


def thinned(rows: Floats, most: int) -> Floats:
    """Evenly, with the first and the last."""
    places = np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)
    return np.asarray(rows[places])


def _by_efficiency(study: Study, curve: Record) -> list[Record]:
    """The curves of its variant and duration. None unless their values rise with efficiency."""
    own = study.curves_of[curve["variant"]]
    alike = [row for row in own if row["ldes_duration_h"] == curve["ldes_duration_h"]]
    if not (1 < len(alike) <= _MOST_EFFICIENCIES and all(row["complete"] for row in alike)):
        return []
    grid_gw, tables = study.grid_of(curve), [_points(study, row) for row in alike]
    if not all(map(len, tables)):
        return []
    values = np.array([np.interp(grid_gw, points[:, 0], points[:, 1]) for points in tables])
    variant = study.variants[curve["variant"]]
    gap = 2 * (variant["tolerance"] or 0) * np.abs(variant["baseline_cost_usd_yr"] - values[1:])
    return alike if (np.diff(values, axis=0) >= -gap).all() else []


def _points(study: Study, curve: Record) -> Floats:
    """Each solved one's power, value and marginal value."""
    grid_gw = study.grid_of(curve)
    columns = "power_gw", "opportunity_value_usd_yr", "marginal_value_usd_per_kw_yr"
    points = study.points_of(curve).select(columns).to_numpy()
    is_inside = (points[:, 0] >= grid_gw[0]) & (points[:, 0] <= grid_gw[-1])
    return np.asarray(points[is_inside & ~np.isnan(points[:, 1])])


def _arcs(points: Floats, most_points: int) -> tuple[Floats, Floats]:
    """Parabolas that touch the tangents at both ends."""
    points = thinned(points, 2 * most_points)
    along = np.linspace(0, 1, min(max(most_points // max(len(points), 1), 1), 24) + 1)[1:, None]
    weights = np.hstack([(1 - along) ** 2, 2 * along * (1 - along), along**2])
    arcs = [
        weights @ [left[:2], _crossing(left, right), right[:2]] for left, right in pairwise(points)
    ]
    powers_gw, values = np.vstack([points[:1, :2], *arcs]).T
    return powers_gw, values


def _crossing(left: Floats, right: Floats) -> Floats:
    """Of their tangents. Where the solver's gap puts that outside them, the chord's middle."""
    width, rise = right[:2] - left[:2]
    first, second = left[2] * KW_PER_GW, right[2] * KW_PER_GW
    if not second < rise / width < first:
        return np.asarray(left[:2] + right[:2]) / 2
    step = (rise - second * width) / (first - second)
    return np.asarray(left[:2] + np.array([step, first * step]))


def overnight_factor(study: Study, curve: Record) -> float:
    """From money a year and GW to overnight money per kW."""
    return float(study.variants[curve["variant"]]["annuity_factor"]) / KW_PER_GW


def boundary_line(study: Study, curve: Record) -> tuple[Floats, Floats]:
    """The same line as an overnight cost per kW. At 0 GW it has only a finite peak."""
    powers_gw, values = value_line(study, curve)
    costs = values / np.where(powers_gw > 0, powers_gw, np.nan) * overnight_factor(study, curve)
    if curve["peak_power_gw"] == 0 and len(costs):
        costs[0] = curve["peak_boundary_cost_usd_per_kw"]
    return powers_gw, costs
