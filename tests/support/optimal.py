"""The check that a fast solution is the reference model's optimum."""

import numpy as np
import pytest

from ldes_sweep.model.accounts import cost_rows
from ldes_sweep.model.operation import share_out
from tests.support.systems import solve_slowly


def assert_optimal(solution, tolerance=1e-7):
    problem, operation = solution.problem, share_out(solution)
    truth = solve_slowly(problem).cost_usd_yr
    scale = max(abs(truth), 10 * problem.system.size_mw)
    accounted = sum(row["cost_usd_yr"] for row in cost_rows(problem, operation))
    assert accounted == pytest.approx(solution.cost_usd_yr, abs=tolerance * scale)
    if ldes := problem.ldes:
        sizes = [(r.capacity_mw, r.energy_mwh) for r in operation.stores if r.unit.name == "ldes"]
        expected = [ldes.power_mw, ldes.power_mw * ldes.duration_h]
        assert np.sum(sizes, axis=0) == pytest.approx(expected, abs=1e-5)
    assert solution.cost_usd_yr == pytest.approx(truth, abs=1.5 * tolerance * scale)
    assert solution.lower_bound_usd_yr <= truth + 1e-9 * scale
    gap = solution.cost_usd_yr - solution.lower_bound_usd_yr
    assert truth - solution.cost_usd_yr - 1e-9 * scale <= gap <= 1.001 * tolerance * scale
    return truth


def assert_tangents_hold(solutions):
    truths = [assert_optimal(solution) for solution in solutions]
    for solution in solutions:
        for other, truth in zip(solutions, truths, strict=True):
            step_mw = other.problem.ldes.power_mw - solution.problem.ldes.power_mw
            tangent = solution.lower_bound_usd_yr + solution.slope_usd_per_mw_yr * step_mw
            assert tangent <= truth + 1e-8 * abs(truth) + 1e-3
