"""Turn a converged point into a solution: crossover, postsolve and a final check."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..causes import endless_growth
from ..highs import SolveError
from ..solution import Solution, decision_prices, named_values
from .convergence import Converged
from .crossover import FEASIBILITY, Bases, Crossover, trimmed
from .dual_bound import dual_bound
from .point_solver import PointSolver

_UNDERSHOOT = 0.1
"""The share of the allowed gap by which primal residuals may put a cost below the optimum.

The gap that is reported is no smaller, so that it covers the error on both sides.
"""


def answer(point: PointSolver, bases: Bases) -> Solution:
    """Return the point's checked solution, with a caveat if traces remain or crossover failed."""
    lp, problem, bound = point.prepared.lp, point.problem, point.found.bound
    cleared = point.without_traces()
    decisions, values, interior_share = _at_vertex(point, cleared or point.found, bases)
    cost = lp.offset + float(lp.decision_cost @ decisions + lp.cost @ values)
    _check(point, decisions, values, cost)
    caveats = (
        [] if cleared else ["traces of unbuilt candidates could not be cleared within the gap"]
    )
    if interior_share:
        caveats.append(
            f"crossover found no vertex within the gap in {100 * interior_share:.3g} % of "
            "the steps, so there stores may charge while they discharge, "
            "and power may flow both ways"
        )
    duals, nothing = _with_least_yearly_prices(point), np.zeros(lp.steps)
    prices = {
        name: [duals.get(row, nothing) for row in point.prepared.presolved.priced_rows(name)]
        for name in lp.priced_rows
    }
    return Solution(
        problem,
        point.prepared.pools,
        cost * lp.cost_unit_usd_yr,
        min(bound.cost, cost - _UNDERSHOOT * point.allowed_gap(cost)) * lp.cost_unit_usd_yr,
        *decision_prices(problem, lp.layout, bound.reduced_costs * lp.slope_unit_usd_per_mw_yr),
        *named_values(lp.layout, np.append(decisions, values) * lp.power_unit_mw),
        {name: np.reshape(rows, (-1, lp.steps)) * lp.money_unit for name, rows in prices.items()},
        "interior",
        tuple(caveats),
    )


def _at_vertex(point: PointSolver, found: Converged, bases: Bases) -> tuple[Floats, Floats, float]:
    """Return the decisions and dispatch after crossover, and the share of steps where it failed.

    The decisions are lowered to what that dispatch uses.
    """
    prepared, region, iterate = point.prepared, point.region, found.iterate
    lp, decisions = prepared.lp, np.clip(found.decisions, region.lower, region.upper)
    start = {number: state[0] * ~iterate.fixed[number] for number, state in iterate.columns.items()}
    crossover = Crossover(prepared.program, decisions, start, bases)
    ties = np.maximum(lp.layout.by_item(lp.tie_break())[:, 0], 0).tolist()
    unused_gap = point.found.bound.cost + point.allowed_gap(found.cost) - found.cost
    interior_share = crossover.run(dict(enumerate(ties)), unused_gap / 2, point.deadline)
    values = prepared.presolved.values(crossover.values(), decisions)
    return trimmed(lp, region, decisions, values), values, interior_share


def _check(point: PointSolver, decisions: Floats, values: Floats, cost: float) -> None:
    """Raise SolveError unless the answer is well below big M, feasible, and within the gap.

    Feasibility is tested on the two-stage LP, which presolve and screening have not touched.
    """
    lp, region, gap = point.prepared.lp, point.region, point.allowed_gap(cost)
    if len(endless := np.flatnonzero(region.has_big_m & (decisions > region.upper / 2))):
        raise SolveError(endless_growth(lp.layout.decisions[n] for n in endless))
    if max(lp.violation(decisions, values), region.violation(decisions)) > FEASIBILITY:
        raise SolveError("its dispatch misses a constraint")
    if not -_UNDERSHOOT * gap <= cost - point.found.bound.cost <= gap:
        raise SolveError("its cost and its bound disagree")


def _with_least_yearly_prices(point: PointSolver) -> Mapping[int, Floats]:
    """Return the duals, with each yearly target's price lowered to the least that proves the bound.

    That dual can be degenerate: under a cap of zero, any price up to the penalty may be optimal.
    """
    bound, prepared = point.found.bound, point.prepared
    duals, least_cost = dict(bound.duals), bound.cost - point.allowed_gap(bound.cost) / 100

    def clipped(row: int, steps: slice, price: float) -> Floats:
        own = duals[row].copy()
        own[steps] = np.clip(own[steps], -price, price)
        return own

    def proves(row: int, steps: slice, price: float) -> bool:
        trial = duals | {row: clipped(row, steps, price)}
        return dual_bound(prepared.program, point.region, trial).cost > least_cost

    rows = prepared.presolved.priced_rows("running_total")
    for limit, row in zip(point.problem.limits.values(), rows, strict=True):
        may_be_high = limit.penalty is not None or limit.source or limit.is_below(1).any()
        for steps in (period.steps for period in limit.periods if may_be_high and row in duals):
            price = limit.price_from(duals[row][steps])
            if proves(row, steps, 0):
                price = 0
            elif proves(row, steps, 0.999 * price):
                for factor in 0.5 ** (2.0 ** np.arange(4, -13, -1)):  # Bisection of the logarithm.
                    price *= factor if proves(row, steps, factor * price) else 1
            duals[row] = clipped(row, steps, price)
    return duals
