"""Meet the hard constraints, or name those that cannot be met.

The methods need a dispatch at any sizes. So a hard constraint on totals is first solved with a high
penalty. That only relaxes the problem, and an optimum that pays none is therefore the true one.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from .compiled.program import decision_limits_of
from .formulation import build_decisions
from .highs import InfeasibleError
from .limits import PLANNING_RESERVE, RELIABILITY
from .operation import share_out
from .penalties import period_sums
from .problem import Problem
from .scales import allowed_gap_usd_yr
from .solution import Solution
from .sure_shortfalls import least_unserved_mwh_yr
from .timeline import HOURS_PER_YEAR

_Solve = Callable[[Problem], Solution]

_IN_CONFLICT = 0.01
"""A constraint whose price is this share of its penalty takes part in a conflict."""


def with_hard_constraints(problem: Problem, solve: _Solve, solve_exactly: _Solve) -> Solution:
    if not problem.policy.has_hard_constraints:
        return solve(problem)
    if names := _in_conflict_over_sizes(problem):
        why = _conflict(names, "by what may be built and retired")
        raise InfeasibleError(why + (_of_margin(problem) if PLANNING_RESERVE in names else ""))
    if standard := problem.limits.get(RELIABILITY):
        least_mwh_yr = least_unserved_mwh_yr(problem)
        if least_mwh_yr > standard.limits[0] + 1e-9 * problem.system.sheddable_mwh_yr:
            why = _conflict([RELIABILITY], "by any fleet that may be built")
            raise InfeasibleError(why + _of_standard(problem, f"at least {_rounded(least_mwh_yr)}"))
    eased = solve(_with_elasticity(problem, True))
    if not (names := _in_conflict_over_totals(eased)):
        return eased
    try:
        return solve_exactly(_with_elasticity(problem, False))
    except InfeasibleError:
        why = _conflict(names, "by any fleet and dispatch")
    if standard and names[0] == RELIABILITY:
        (unserved_mwh_yr,) = period_sums(problem.system, standard, share_out(eased))
        why += _of_standard(problem, f"about {_rounded(unserved_mwh_yr)}")
    raise InfeasibleError(why)


def _of_standard(problem: Problem, amount: str) -> str:
    allowed_mwh_yr = problem.limits[RELIABILITY].limits[0]
    allowed = f"the standard allows {_rounded(allowed_mwh_yr)} MWh a year to go unserved"
    return f": {allowed}, and {amount} would"


def _of_margin(problem: Problem) -> str:
    limit, largest_mw = problem.constraints[PLANNING_RESERVE], problem.policy.largest_mw
    most_mw = sum(size.times * largest_mw(size.unit) for size in limit.sizes or ())
    most_mw += limit.ldes_times * problem.power_mw
    why = f": the planning reserve needs {_rounded(limit.limits[0])} MW of credited capacity"
    return why + f", and there is at most {_rounded(most_mw)}" * bool(most_mw < limit.limits[0])


def _rounded(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.4g}"


def _with_elasticity(problem: Problem, is_elastic: bool) -> Problem:
    return replace(problem, policy=replace(problem.policy, is_elastic=is_elastic))


def _conflict(names: Iterable[str], how: str) -> str:
    *others, last = map(repr, dict.fromkeys(names))
    if others:
        return f"the constraints {', '.join(others)} and {last} cannot all be met {how}"
    return f"the constraint {last} cannot be met {how}"


def _in_conflict_over_sizes(problem: Problem) -> list[str]:
    """Each is let go in turn, and stays out if the others still conflict."""
    policy = problem.policy
    hard = [c.label for c in problem.constraints.values() if c.is_hard_on_sizes]

    def can_meet(names: Collection[str]) -> bool:
        own = replace(
            policy,
            constraints=tuple(c for c in policy.constraints if c.name in names),
            planning_reserve=policy.planning_reserve if PLANNING_RESERVE in names else None,
        )
        return decision_limits_of(build_decisions(replace(problem, policy=own))).is_feasible()

    if not hard or can_meet(hard):
        return []
    for name in list(hard):
        if (others := [other for other in hard if other != name]) and not can_meet(others):
            hard = others
    return hard


def _in_conflict_over_totals(eased: Solution) -> list[str]:
    """Those that are missed, and the hard ones that would ease that. None if none is missed."""
    problem, timeline = eased.problem, eased.problem.system.timeline
    excesses = zip(problem.soft_limits.values(), eased.hourly["yearly_excess"], strict=True)
    trace_usd_yr = allowed_gap_usd_yr(problem.system, eased.cost_usd_yr, 1e-8)
    missed = {
        limit.label: limit.penalty or 0
        for limit, excess in excesses
        if not limit.miss
        and (limit.penalty or 0) * excess.sum() * timeline.repeats_a_year > trace_usd_yr
    }
    if not missed:
        return []
    least = _IN_CONFLICT * min(missed.values())
    binding = [
        limit.label
        for name, limit in (problem.limits | problem.size_limits).items()
        if not limit.miss
        and np.abs(eased.period_prices[name]).max() > least * (HOURS_PER_YEAR if limit.sizes else 1)
    ]
    return list(dict.fromkeys([*missed, *binding]))
