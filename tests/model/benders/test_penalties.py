"""The limit on a cap's penalty follows its price, and never changes an answer."""

from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.benders.simplex.dispatcher import SimplexDispatcher
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from tests.support.systems import firm, renewable, resized, system

NIGHT_H_YR = 4380


def capped_nights(**settings):
    """Nights need 10 MW. The cap allows 5 MW of gas, and to replace a tonne of it costs 1000."""
    units = [renewable("sun", 20), firm("gas", 10, 50, co2_t_per_mwh=0.4), firm("clean", 10, 450)]
    case = replace(system([0, 10], units, sun=[1, 0]), **settings)
    return Problem(case, Policy(co2_cap_t_yr=NIGHT_H_YR * 5 * 0.4), Ldes(0, 20, 1.0))


@pytest.mark.parametrize("step_h", [0.5, 1, 3])
@pytest.mark.parametrize(("penalty", "price"), [(1e4, 1000), (1e8, 1000), (500, 500), (20, 20)])
def test_a_cap_that_starts_to_bind_along_a_curve(step_h, penalty, price):
    solver = BendersCurve(problem := capped_nights(step_h=step_h, co2_excess_cost_per_t=penalty))
    for power_mw in (8, 1, 4, 7, 0):
        solution = solver.solve(resized(problem, power_mw), 1e-7, np.inf)
        over_t_per_h = 0.4 * max(5 - power_mw, 0)
        cost_usd_yr = NIGHT_H_YR * (50 * (10 - power_mw) + price * over_t_per_h)
        assert solution.cost_usd_yr == pytest.approx(cost_usd_yr, rel=1e-7)
        assert solution.shadow_prices["co2"] == pytest.approx(price * (over_t_per_h > 0))


@pytest.mark.parametrize("step_h", [1, 3])
def test_a_warm_dispatch_sees_a_penalty_just_above_the_last_price(step_h, monkeypatch):
    solver = BendersCurve(problem := capped_nights(step_h=step_h))
    solver.solve(problem, 1e-7, np.inf)
    solve, seen_usd_per_t = SimplexDispatcher.solve, []

    def watched(dispatcher, *arguments):
        cost = dispatcher._restricted.penalties.all_costs()
        seen_usd_per_t.append(dispatcher._lp.layout.by_family(cost)["yearly_excess"].max() * step_h)
        return solve(dispatcher, *arguments)

    monkeypatch.setattr(SimplexDispatcher, "solve", watched)
    solver.solve(resized(problem, 1), 1e-7, np.inf)
    assert 1000 < min(seen_usd_per_t) <= max(seen_usd_per_t) < 2000
