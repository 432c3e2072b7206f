"""Both methods against the reference, on systems with every feature that a planner may bring."""

import numpy as np
import pytest

from ldes_sweep.model.causes import firm_needs
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.penalties import excesses
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.data import seeds
from tests.support.optimal import assert_optimal
from tests.support.planned import planned_problem
from tests.support.systems import solve_slowly


def solved(problem, method):
    solver = Solver(Settings(method, 1e-7))
    return solver.solve(problem), solver.fallbacks


@pytest.mark.parametrize("seed", seeds(0, 80))
def test_each_method_finds_the_optimum_or_the_conflict(seed):
    problem = planned_problem(seed)
    try:
        truth = solve_slowly(problem).cost_usd_yr
    except InfeasibleError:
        for method in ("benders", "interior", "reference"):
            with pytest.raises(
                InfeasibleError, match=r"'c\d'" if problem.policy.constraints else "must"
            ):
                solved(problem, method)
        return
    for method in ("benders", "interior"):
        solution, fallbacks = solved(problem, method)
        assert_optimal(solution)
        assert solution.cost_usd_yr == pytest.approx(truth, rel=2e-7)
        if method == "interior" or not firm_needs(problem):
            assert [words for words in fallbacks if "hard constraint" not in words] == []
        operation = share_out(solution)
        for name, own in problem.constraints.items():
            scale = 1e-6 * (np.abs(own.limits).max() + 8760 * problem.system.size_mw)
            assert own.miss or excesses(problem.system, own, operation).max() <= scale, name
