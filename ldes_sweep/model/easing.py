"""Price a limit of zero at what easing it would save.

Nothing counts towards such a limit, so nothing can count less. Any dual from that saving up to the
penalty is then optimal, and a simplex often ends on the penalty. So the price is read from a second
solve, with the limit a little eased.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .arrays import Mask
from .highs import SolveError
from .limits import RELIABILITY, UNSERVED
from .problem import Problem
from .solution import Solution

_BOUNDED_OTHERWISE = RELIABILITY, UNSERVED


def with_prices_of_easing(
    solution: Solution, solve: Callable[[str, Problem], Solution]
) -> Solution:
    """The same optimum and hourly prices. `solve` is told which limit is eased in its problem."""
    problem, timeline = solution.problem, solution.problem.system.timeline
    for n, (name, limit) in enumerate(problem.limits.items()):
        is_lower_side = name not in problem.constraints  # Of an equality, which is only raised.
        if is_lower_side or name in _BOUNDED_OTHERWISE:
            continue
        if not (is_open := _has_open_price(solution, name)).any():
            continue
        try:
            eased = solve(name, replace(problem, policy=replace(problem.policy, eased_limit=name)))
        except SolveError as error:
            caveat = f"the shadow price of {limit.label!r} may be too high, since {error}"
            solution = replace(solution, caveats=(*solution.caveats, caveat))
            continue
        most = np.where(is_open, eased.period_prices[name] / timeline.mean_step_h, np.inf)
        for other in list(problem.constraints[name].sides(name))[1:]:
            # An equality's price is the difference between those of its two sides.
            most += solution.period_prices[other] / timeline.mean_step_h
        duals = solution.duals["running_total"].copy()
        duals[n] = np.maximum(duals[n], -timeline.by_step(most, limit.periods))
        solution = replace(solution, duals={**solution.duals, "running_total": duals})
    return solution


def _has_open_price(solution: Solution, name: str) -> Mask:
    """For each period, whether a limit near zero has a price and is met, with little counting."""
    problem, limit = solution.problem, solution.problem.limits[name]
    totals = solution.hourly["yearly_total"][list(problem.limits).index(name)]
    counted = np.array([np.ptp(totals[period.steps]) / period.share for period in limit.periods])
    is_open = limit.is_near_zero() & (counted < limit.least_amounts)
    if limit.penalty:
        excess = solution.hourly["yearly_excess"][list(problem.soft_limits).index(name)]
        excess = np.add.reduceat(excess, [period.start for period in limit.periods])
        paid_usd_yr = limit.penalty * excess * problem.system.timeline.repeats_a_year
        is_open &= paid_usd_yr <= solution.unproven_usd_yr
    return is_open & (solution.period_prices[name] > 0)
