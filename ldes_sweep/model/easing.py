"""Price a limit of zero at what easing it would save.

Nothing counts towards such a limit, so nothing can count less. Any dual from that saving up to the
penalty is then optimal, and a simplex often ends on the penalty. So the price is read from further
solves, with the limit eased. The first tonnes can be worth far more than the next, so it is eased
no more than the gap requires.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .arrays import Floats, Mask
from .highs import SolveError
from .limits import RELIABILITY, UNSERVED
from .methods import is_small
from .problem import Problem
from .solution import Solution

_BOUNDED_OTHERWISE = RELIABILITY, UNSERVED
_EASINGS = (1e-3, 3e-2, 1.0)
"""The shares of its least amount to which a limit is raised in turn."""
_SURE_GAPS = 100
"""A price is sure to 1 % once the limit is worth so many gaps at it."""

_Solve = Callable[[Problem], Solution]


def with_prices_of_easing(solution: Solution, solve: _Solve) -> Solution:
    """The same optimum and hourly prices.

    The interior-point method has lowered each price as far as its hourly prices allow. That is the
    saving unless those are not unique, and on a large problem the rest is not worth further solves.
    """
    problem = solution.problem
    if solution.method == "interior" and not is_small(problem, solution.pools):
        return solution
    for name, constraint in problem.constraints.items():
        if name in problem.limits and name not in _BOUNDED_OTHERWISE:
            try:
                solution = _with_price(solution, name, _price_of_easing(solution, name, solve))
            except SolveError as error:
                caveat = f"the shadow price of {constraint.label!r} may be too high, since {error}"
                solution = replace(solution, caveats=(*solution.caveats, caveat))
    return solution


def _price_of_easing(plain: Solution, name: str, solve: _Solve) -> Floats:
    """For each period. It is infinite where the plain optimum's own price stands."""
    problem, limit = plain.problem, plain.problem.limits[name]
    prices = np.full(len(limit.periods), np.inf)
    is_open = _is_met_with_little(plain, name) & _is_unsure(plain, name)
    for share in _EASINGS:
        if (is_eased := is_open & limit.is_below(share)).any():
            policy = replace(problem.policy, eased_limit=(name, share))
            eased = solve(replace(problem, policy=policy))
            prices[is_eased] = np.maximum(eased.net_prices(name), 0)[is_eased]
            is_open &= ~is_eased | _is_unsure(eased, name)
    return prices


def _with_price(solution: Solution, name: str, most: Floats) -> Solution:
    """With the duals of the limit's running total lowered to this price in each period."""
    if np.isinf(most).all():
        return solution
    limits, timeline = solution.problem.limits, solution.problem.system.timeline
    most = most + solution.period_prices[name] - solution.net_prices(name)
    duals, n = solution.duals["running_total"].copy(), list(limits).index(name)
    least = -timeline.by_step(most / timeline.mean_step_h, limits[name].periods)
    duals[n] = np.maximum(duals[n], least)
    return replace(solution, duals={**solution.duals, "running_total": duals})


def _is_unsure(solution: Solution, name: str) -> Mask:
    """For each period, whether the gap leaves room for the price to be too high."""
    problem, price = solution.problem, solution.net_prices(name)
    worth_usd_yr = price * problem.limits[name].bounds * problem.system.timeline.repeats_a_year
    return (price > 0) & (worth_usd_yr < _SURE_GAPS * solution.unproven_usd_yr)


def _is_met_with_little(solution: Solution, name: str) -> Mask:
    """For each period, whether no penalty is paid, and less than the least amount counts."""
    problem, limit = solution.problem, solution.problem.limits[name]
    totals = solution.hourly["yearly_total"][list(problem.limits).index(name)]
    counted = np.array([np.ptp(totals[period.steps]) / period.share for period in limit.periods])
    is_little: Mask = counted < limit.least_amounts
    if limit.penalty:
        excess = solution.hourly["yearly_excess"][list(problem.soft_limits).index(name)]
        excess = np.add.reduceat(excess, [period.start for period in limit.periods])
        paid_usd_yr = limit.penalty * excess * problem.system.timeline.repeats_a_year
        is_little &= paid_usd_yr <= solution.unproven_usd_yr
    return is_little
