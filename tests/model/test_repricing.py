"""One warm solver walks problems that differ in their yearly costs."""

import gc
from dataclasses import replace

import numpy as np
import pytest
from pyomo.repn import generate_standard_repn

from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.compiled import two_stage
from ldes_sweep.model.compiled.stencil import compile_by_stencil
from ldes_sweep.model.components import YEARLY_COSTS
from ldes_sweep.model.interior.curve import InteriorCurve
from ldes_sweep.model.pools import reduced
from tests.support.data import seeds
from tests.support.optimal import assert_optimal
from tests.support.systems import resized, wide_problem


def scaled(problem, columns, random):
    def drawn(item):
        names = [name for name in columns if isinstance(vars(item).get(name), float)]
        return replace(item, **{n: getattr(item, n) * random.uniform(0.2, 1.8) for n in names})

    case = problem.system
    tables = {n: tuple(map(drawn, getattr(case, n))) for n in ("generators", "stores", "lines")}
    asset = problem.asset and drawn(problem.asset)
    return replace(problem, system=replace(case, **tables), asset=asset)


@pytest.mark.parametrize("curve", [BendersCurve, InteriorCurve])
@pytest.mark.parametrize("seed", seeds(900, 6))
def test_each_draw_is_the_optimum_at_its_own_costs(seed, curve):
    problem, random = wide_problem(seed, hours=24), np.random.default_rng(seed)
    problem = resized(problem, 10) if seed % 3 else replace(problem, asset=None)
    solver = curve(problem)
    for power_mw in (10, 10, 14):
        draw = scaled(problem, YEARLY_COSTS, random).at(power_mw)
        assert_optimal(solver.solve(draw, 1e-7, np.inf))
    other = scaled(problem, ["variable_cost_per_mwh"], random).at(14)
    assert_optimal(curve(other, solver.guess()).solve(other, 1e-7, np.inf))


def test_new_costs_find_their_decisions_whenever_garbage_is_collected(monkeypatch):
    def collecting(expression):
        gc.collect()
        return generate_standard_repn(expression)

    problem = wide_problem(901, hours=4)
    compiled = two_stage.split(compile_by_stencil(problem, reduced(problem)), problem)
    monkeypatch.setattr(two_stage, "generate_standard_repn", collecting)
    assert compiled.decision_cost.any()
    assert compiled.repriced(problem).decision_cost == pytest.approx(compiled.decision_cost)
