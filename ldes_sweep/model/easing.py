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
        if name in _BOUNDED_OTHERWISE or not (is_open := _has_open_price(solution, name)).any():
            continue
        try:
            eased = solve(name, replace(problem, policy=replace(problem.policy, eased_limit=name)))
        except SolveError as error:
            caveat = f"the shadow price of {limit.label!r} may be too high, since {error}"
            solution = replace(solution, caveats=(*solution.caveats, caveat))
            continue
        most = np.where(is_open, eased.period_prices[name] / timeline.mean_step_h, np.inf)
        duals = solution.duals["running_total"].copy()
        duals[n] = np.maximum(duals[n], -timeline.by_step(most, limit.periods))
        solution = replace(solution, duals={**solution.duals, "running_total": duals})
    return solution


def _has_open_price(solution: Solution, name: str) -> Mask:
    """For each period, whether a limit near zero has a price while next to nothing counts."""
    problem, limit = solution.problem, solution.problem.limits[name]
    totals = solution.hourly["yearly_total"][list(problem.limits).index(name)]
    counted = np.array([np.ptp(totals[period.steps]) for period in limit.periods])
    if name in problem.soft_limits:
        excess = solution.hourly["yearly_excess"][list(problem.soft_limits).index(name)]
        counted += np.add.reduceat(excess, [period.start for period in limit.periods])
    least = limit.least_amounts(problem.system) * [period.share for period in limit.periods]
    has_price = solution.period_prices[name] > 0
    return has_price & (counted < least) & limit.is_near_zero(problem.system)
