"""Rounding in HiGHS must neither spoil a bound nor cost a fallback."""

import numpy as np

from ldes_sweep.model.fast.curve import CurveSolver
from ldes_sweep.model.fast.master import Master
from tests.support.systems import resized, seasonal_problem


def test_the_master_claims_no_more_than_its_duals_prove(monkeypatch):
    solve, errors = Master.solve, []

    def checked(master, centre, radius):
        proposal, highs = solve(master, centre, radius), master._solver._highs
        program, found = highs.getLp(), highs.getSolution()
        duals = np.array(found.row_dual)
        limits = np.where(duals > 0, program.row_lower_, program.row_upper_)
        proven = duals @ np.where(np.isinf(limits), 0, limits)
        proven += np.dot(found.col_dual, found.col_value)
        errors.append(abs(proven / master._solver.objective - 1))
        return proposal

    monkeypatch.setattr(Master, "solve", checked)
    solver = CurveSolver(problem := seasonal_problem(2, hours=720))
    for power_mw in range(0, 3000, 300):
        solver.solve(resized(problem, power_mw), 1e-6, np.inf)
    assert max(errors) < 1e-8
