"""Meet the user's hard constraints, or name those that cannot be met.

The methods need a dispatch at any sizes. So a hard constraint on totals is first solved with a high
penalty. That only relaxes the problem, and an optimum that pays none is therefore the true one.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from .compiled.program import decision_limits_of
from .constraints import Constraint
from .formulation import build_decisions
from .highs import InfeasibleError
from .problem import Problem
from .scales import allowed_gap_usd_yr
from .solution import Solution
from .timeline import HOURS_PER_YEAR

_Solve = Callable[[Problem], Solution]

_IN_CONFLICT = 0.01
"""A constraint whose price is this share of its penalty takes part in a conflict."""


def with_hard_constraints(problem: Problem, solve: _Solve, solve_exactly: _Solve) -> Solution:
    if all(constraint.penalty is not None for constraint in problem.policy.constraints):
        return solve(problem)
    if names := _in_conflict_over_sizes(problem):
        raise InfeasibleError(_conflict(names, "by what may be built and retired"))
    eased = solve(_with_elasticity(problem, True))
    if not (names := _in_conflict_over_totals(eased)):
        return eased
    try:
        return solve_exactly(_with_elasticity(problem, False))
    except InfeasibleError:
        raise InfeasibleError(_conflict(names, "by any fleet and dispatch")) from None


def _with_elasticity(problem: Problem, is_elastic: bool) -> Problem:
    return replace(problem, policy=replace(problem.policy, is_elastic=is_elastic))


def _conflict(names: Iterable[str], how: str) -> str:
    *others, last = map(repr, dict.fromkeys(names))
    if others:
        return f"the constraints {', '.join(others)} and {last} cannot all be met {how}"
    return f"the constraint {last} cannot be met {how}"


def _in_conflict_over_sizes(problem: Problem) -> list[str]:
    """Each is let go in turn, and stays out if the others still conflict."""
    hard = [c for c in problem.policy.constraints if c.is_of_sizes and c.penalty is None]

    def can_meet(constraints: Iterable[Constraint]) -> bool:
        own = replace(problem, policy=replace(problem.policy, constraints=tuple(constraints)))
        return decision_limits_of(build_decisions(own)).is_feasible()

    if not hard or can_meet(hard):
        return []
    for constraint in list(hard):
        if (others := [c for c in hard if c is not constraint]) and not can_meet(others):
            hard = others
    return [constraint.name for constraint in hard]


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
    return [*missed, *binding]
