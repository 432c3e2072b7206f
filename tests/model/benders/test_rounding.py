"""Rounding in HiGHS must neither spoil a bound nor cost a fallback."""

from itertools import count

import numpy as np
import pytest

from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.benders.master import Master
from ldes_sweep.model.benders.simplex.restricted_lp import RestrictedLP
from tests.support.systems import penalised, resized, seasonal_problem, solve_slowly, wide_problem


def test_the_master_claims_no_more_than_its_duals_prove(monkeypatch):
    solve, errors = Master.solve, []

    def checked(master, *box):
        proposal, highs = solve(master, *box), master._solver._highs
        program, found = highs.getLp(), highs.getSolution()
        duals = np.array(found.row_dual)
        limits = np.where(duals > 0, program.row_lower_, program.row_upper_)
        proven = duals @ np.where(np.isinf(limits), 0, limits)
        proven += np.dot(found.col_dual, found.col_value)
        errors.append(abs(proven / master._solver.objective - 1))
        return proposal

    monkeypatch.setattr(Master, "solve", checked)
    solver = BendersCurve(problem := seasonal_problem(2, hours=720))
    for power_mw in range(0, 3000, 300):
        solver.solve(resized(problem, power_mw), 1e-6, np.inf)
    assert max(errors) < 1e-8


def test_duals_that_are_sometimes_off_cost_neither_the_answer_nor_the_tie_break(monkeypatch):
    solve, calls, weakened = RestrictedLP.solve, count(1), []

    def sometimes_off(restricted, deadline):
        values, duals = solve(restricted, deadline)
        return values, duals * (1 + 1e-3 * (next(calls) % 3 == 0))

    monkeypatch.setattr(RestrictedLP, "solve", sometimes_off)
    monkeypatch.setattr(RestrictedLP, "weaken_tie_break", weakened.append)
    solver = BendersCurve(problem := seasonal_problem(0, hours=120))
    for power_mw in range(0, 1500, 300):
        solution = solver.solve(resized(problem, power_mw), 1e-6, np.inf)
    truth_usd_yr = solve_slowly(solution.problem).cost_usd_yr
    assert solution.cost_usd_yr == pytest.approx(truth_usd_yr, rel=1.1e-6)
    assert not weakened


@pytest.mark.parametrize(
    ("seed", "hours", "penalty"),
    [
        pytest.param(8041, 120, 1e7, id="gentle slopes in a steep cut"),
        pytest.param(8016, 48, 1e9, id="a huge optimum"),
        pytest.param(8097, 120, 1e9, id="a slope that ends beyond the box"),
        pytest.param(8066, 48, 1e9, id="a master that defeats the dual simplex"),
    ],
)
def test_a_huge_penalty_that_is_paid_needs_no_fallback(seed, hours, penalty):
    problem = penalised(resized(wide_problem(seed, hours), 0), penalty)
    solver = BendersCurve(problem)
    for power_mw in (0, 5, 10, 80, 300):
        solution = solver.solve(resized(problem, power_mw), 1e-6, np.inf)
    truth_usd_yr = solve_slowly(solution.problem).cost_usd_yr
    assert solution.cost_usd_yr == pytest.approx(truth_usd_yr, rel=1.1e-6)
    assert solution.lower_bound_usd_yr <= truth_usd_yr * (1 + 1e-9)
