"""A curve between its solved points, drawn from what convexity says of the cost."""

from itertools import pairwise

import numpy as np

from ...model.economics import KW_PER_GW
from ...model.system import Floats
from ..planning.outcome import OPTIMAL
from .study import Study
from .wording import Row

_TOWARDS_TANGENTS = 2.0
"""The weight of the tangents' crossing in a rational Bezier arc. At 0 the arc is the chord."""


def value_line(study: Study, curve: Row, most_points: int = 400) -> tuple[Floats, Floats]:
    """Powers in GW, and the opportunity value in money a year, within the range that was swept.

    The value is concave, so between two solved points it lies above their chord and below their
    tangents. The line is an arc that touches both tangents and stays within those bounds.
    """
    grid_gw = study.grid_of(curve)
    columns = "power_gw", "opportunity_value_usd_yr", "marginal_value_usd_per_kw_yr"
    points = study.points_of(curve).filter(status=OPTIMAL).select(columns).to_numpy()
    points = points[(points[:, 0] >= grid_gw[0]) & (points[:, 0] <= grid_gw[-1])]
    along = np.linspace(0, 1, min(max(most_points // max(len(points), 1), 1), 24) + 1)[1:, None]
    weights = np.hstack([(1 - along) ** 2, 2 * _TOWARDS_TANGENTS * along * (1 - along), along**2])
    weights /= weights.sum(axis=1, keepdims=True)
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


def overnight_factor(study: Study, curve: Row) -> float:
    """From money a year and GW to overnight money per kW."""
    factor = study.variants[curve["variant"]]["annuity_factor"]
    if factor is None:  # Not on record, but every solved point implies it.
        rows = (
            study.points_of(curve)
            .select("boundary_cost_usd_per_kw", "boundary_cost_usd_per_kw_yr")
            .rows()
        )
        factor = next((overnight / yearly for overnight, yearly in rows if yearly), 0)
    return float(factor) / KW_PER_GW


def boundary_line(study: Study, curve: Row) -> tuple[Floats, Floats]:
    """The same line as an overnight cost per kW. At 0 GW it has only a finite peak."""
    powers_gw, values = value_line(study, curve)
    costs = values / np.where(powers_gw > 0, powers_gw, np.nan) * overnight_factor(study, curve)
    if curve["peak_power_gw"] == 0:
        costs[0] = curve["peak_boundary_cost_usd_per_kw"]
    return powers_gw, costs
