"""Solve one problem and account for it. This is all that a worker does."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...model import accounts
from ...model.economics import KW_PER_MW, MW_PER_GW
from ...model.essentials import essential
from ...model.highs import SolveError
from ...model.hourly_rows import hourly_rows
from ...model.memory import return_freed_memory
from ...model.operation import Operation, share_out
from ...model.period_accounts import constraint_rows, year_rows
from ...model.problem import Problem
from ...model.solution import Solution
from ...model.solver import Solver, first_step_mw
from ...model.verdict import real_marginal_value
from ..planning.outcome import OPTIMAL, Outcome
from ..planning.zero import FirstStep, zero_point


def solve_and_account(
    solver: Solver, problem: Problem, keep_hourly: bool, keep_accounts: bool = True
) -> Outcome:
    if not problem.asset or problem.power_mw:
        return outcome_of(solver, solver.solve, problem, keep_hourly, keep_accounts)
    own, none = solver, problem
    if problem.may_jump_at_zero:
        own, none = solver.fresh(), essential(problem.without_asset())
    outcome = outcome_of(own, own.solve, none, keep_hourly, keep_accounts)
    if outcome.status != OPTIMAL:
        return outcome
    return zero_point(outcome, solve_first_step(solver, problem, keep_accounts))


def solve_first_step(solver: Solver, problem: Problem, keep_accounts: bool) -> FirstStep:
    if not problem.asset:
        return FirstStep(0.0, Outcome(OPTIMAL))
    outcome = outcome_of(solver, solver.first_step, problem, False, keep_accounts)
    origin = outcome_of(solver, solver.closely, problem, False, False) if outcome.misses else None
    return FirstStep(first_step_mw(problem) / MW_PER_GW, outcome, origin)


def outcome_of(
    solver: Solver,
    solve: Callable[[Problem], Solution],
    problem: Problem,
    keep_hourly: bool,
    keep_accounts: bool,
) -> Outcome:
    started = time.monotonic()
    solver.fallbacks.clear()
    try:
        solution = solve(problem)
    except SolveError as error:
        message = "; in the end, ".join(filter(None, ["; ".join(solver.fallbacks), str(error)]))
        return Outcome(error.status, message, time.monotonic() - started)
    operation = share_out(solution)
    tables = _tables(solution, operation) if keep_accounts else {}
    return Outcome(
        status=OPTIMAL,
        message="; ".join(dict.fromkeys([*solver.fallbacks, *solution.caveats])) or None,
        solved_by=solution.method,
        system_cost_usd_yr=solution.cost_usd_yr,
        lower_bound_usd_yr=solution.lower_bound_usd_yr,
        slope_usd_per_kw_yr=solution.slope_usd_per_mw_yr / KW_PER_MW,
        marginal_value_usd_per_kw_yr=real_marginal_value(
            -solution.slope_usd_per_mw_yr / KW_PER_MW,
            solution.problem.power_mw * KW_PER_MW,
            solution.cost_usd_yr,
            solution.lower_bound_usd_yr,
        ),
        **accounts.totals(solution, operation),
        **tables,
        hourly=_hours(solution, operation) if keep_hourly else [],
        solve_seconds=time.monotonic() - started,
    )


def with_hours(outcome: Outcome, solution: Solution) -> Outcome:
    return replace(outcome, hourly=_hours(solution, share_out(solution)))


def _hours(solution: Solution, operation: Operation) -> list[dict[str, Any]]:
    return_freed_memory()  # The hours of a large fleet are a worker's peak of memory.
    return hourly_rows(solution, operation)


def _tables(solution: Solution, operation: Operation) -> dict[str, Any]:
    return {
        "costs": accounts.cost_rows(solution.problem, operation),
        "capacity": accounts.capacity_rows(operation),
        "generation": accounts.generation_rows(solution, operation),
        "lines": accounts.line_rows(solution.problem.system, operation),
        "zones": accounts.zone_rows(solution, operation),
        "years": year_rows(solution, operation),
        "constraints": constraint_rows(solution, operation),
    }
