"""Solve a model in one piece: the reference method, and the last resort of the fast one."""

import math

import numpy as np

from .arrays import Floats
from .causes import why_infeasible
from .compiled.program import Program, compile_whole
from .formulation import build_model
from .formulation.ceilings import big_m_mw
from .highs import InfeasibleError, LinearSolver, SolveError, UnboundedError
from .pools import Pools, unit_by_unit
from .problem import Problem
from .scales import allowed_gap_usd_yr, money_unit, power_unit_mw
from .solution import Solution, decision_prices, named_values, priced_families

_INTERIOR_POINT_FROM_ROWS = 100_000


def solve_reference(problem: Problem, tolerance: float, deadline: float = math.inf) -> Solution:
    """The equations unit by unit, compiled by Pyomo and solved whole."""
    pools = unit_by_unit(problem)
    program = compile_whole(build_model(problem, pools))
    return solve_whole(problem, pools, program, tolerance, deadline, "reference")


def solve_whole(
    problem: Problem, pools: Pools, program: Program, tolerance: float, deadline: float, method: str
) -> Solution:
    unit_mw, money = power_unit_mw(problem.system), money_unit(problem.system)
    weight = problem.system.timeline.hour_weight * money
    large = len(program.row_lower) >= _INTERIOR_POINT_FROM_ROWS
    solver = LinearSolver(solver="hipo" if large else "simplex", run_crossover="choose")
    solver.set_options(ipm_optimality_tolerance=min(1e-8, tolerance / 100))
    solver.add_columns(
        program.cost / weight, program.column_lower / unit_mw, program.column_upper / unit_mw
    )
    solver.add_rows(program.row_lower / unit_mw, program.row_upper / unit_mw, program.matrix)
    try:
        _solve_or_name_the_endless(solver, problem, program, deadline)
    except InfeasibleError:
        raise InfeasibleError(why_infeasible(problem)) from None

    values = np.clip(solver.values() * unit_mw, program.column_lower, program.column_upper)
    duals, reduced_costs = solver.row_duals(), solver.reduced_costs() * weight
    cost_usd_yr = program.offset + float(program.cost @ values)
    bound_usd_yr = (
        program.offset
        + _dual_value(duals * weight, program.row_lower, program.row_upper)
        + _dual_value(reduced_costs, program.column_lower, program.column_upper)
    )
    gap_usd_yr = abs(cost_usd_yr - bound_usd_yr)
    if gap_usd_yr > allowed_gap_usd_yr(problem.system, cost_usd_yr, tolerance):
        raise SolveError(f"a gap of {gap_usd_yr:.3g} $/yr remains")
    return Solution(
        problem,
        pools,
        cost_usd_yr,
        min(bound_usd_yr, cost_usd_yr),
        *decision_prices(problem, program.layout, reduced_costs),
        *named_values(program.layout, values),
        {name: duals[program.rows[name]] * money for name in priced_families(problem)},
        method,
    )


def _solve_or_name_the_endless(
    solver: LinearSolver, problem: Problem, program: Program, deadline: float
) -> None:
    """An unbounded program is solved again within big M, to see what goes that far."""
    try:
        solver.solve(deadline)
    except UnboundedError:
        decisions, count = program.layout.decisions, len(program.layout.decisions)
        unlimited = np.flatnonzero(np.isinf(program.column_upper[:count]))
        big_m = np.full(len(unlimited), big_m_mw(problem) / power_unit_mw(problem.system))
        solver.set_column_bounds(unlimited, 0 * big_m, big_m)
        solver.solve(deadline)
        endless = unlimited[solver.values()[unlimited] > big_m / 100]
        names = ", ".join(dict.fromkeys(repr(decisions[n][1]) for n in endless))
        raise UnboundedError(
            f"the cost falls without limit as more of {names} is built; give a finite build limit"
        ) from None


def _dual_value(duals: Floats, lower: Floats, upper: Floats) -> float:
    """HiGHS has checked that duals facing an infinite bound are zero within its tolerance."""
    bound = np.where(duals > 0, lower, upper)
    return float(duals @ np.where(np.isfinite(bound), bound, 0))
