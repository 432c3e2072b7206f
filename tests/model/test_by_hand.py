"""Each expected cost is worked out in the test. N hours each count 8760 / N times."""

import pytest

from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.systems import (
    EVERYTHING,
    firm,
    renewable,
    solve_fast,
    solve_slowly,
    store,
    system,
)


@pytest.fixture(params=[solve_fast, solve_slowly])
def cost_of(request):
    return lambda *parts: pytest.approx(request.param(Problem(*parts)).cost_usd_yr, abs=1e-3)


def test_first_hour_is_served_from_energy_stored_later(cost_of):
    units = [renewable("sun", 10, 1), firm("gas", 10, 50)]
    day = system([10, 0, 0, 0], units, [store("battery", 10, 1)], sun=[0, 0, 1, 0])
    assert cost_of(day) == 2190 * 10 * 1


def test_efficiency_is_applied_once_on_charging(cost_of):
    units = [renewable("sun", 100), firm("gas", 100, 50)]
    day = system([0, 10], units, sun=[1, 0])
    # 10 MW of charging stores 4 MWh, so gas gives the other 6.
    assert cost_of(day, Policy(), Ldes(10, 100, 0.4)) == 4380 * 6 * 50


@pytest.mark.parametrize(("min_soc_mwh", "short_mw"), [(0, 2), (1, 3)])
def test_reserve_is_limited_by_charge(cost_of, min_soc_mwh, short_mw):
    battery = store("battery", 12, 0.25, min_soc_mwh=min_soc_mwh)
    day = system([10, 10], [firm("gas", 10)], [battery], reserve_fraction=0.5)
    assert cost_of(day) == 8760 * short_mw * 100


def test_no_ldes_power_is_the_system_without_it(cost_of):
    day = system([0, 10], [renewable("sun", 100), firm("gas", 4, 50)], sun=[1, 0])
    assert cost_of(day, Policy(), Ldes(0, 100, 0.4, 1e4)) == 4380 * (4 * 50 + 6 * 1000)


def test_ramps_bind_and_the_last_hour_is_not_tied_to_the_first(cost_of):
    units = [firm("slow", 10, 1, ramp_up=0.3, ramp_down=0.1), firm("quick", 10, 50)]
    assert cost_of(system([0, 10, 10, 10], units)) == 2190 * ((3 + 6 + 9) * 1 + (7 + 4 + 1) * 50)


def test_a_profile_derates_a_firm_unit_but_not_its_ramp(cost_of):
    units = [firm("slow", 10, 1, profile="derate", ramp_up=0.4), firm("quick", 10, 50)]
    day = system([0, 10, 10], units, derate=[0.5] * 3)
    assert cost_of(day) == 2920 * ((4 + 5) * 1 + (6 + 5) * 50)


def test_costs_may_vary_by_hour(cost_of):
    unit = firm("gas", 20, "fuel", reserve_factor=1, reserve_cost_per_mwh="spin")
    day = system([10, 10], [unit], reserve_fraction=0.1, fuel=[3, 7], spin=[1, 2])
    assert cost_of(day) == 4380 * (10 * (3 + 7) + 1 * (1 + 2))


@pytest.mark.parametrize(("shares", "kept_mw"), [((0, 1), 10), ((0.25, 0.25), 30), ((0, 0.5), 20)])
def test_retirement_saves_fixed_om(cost_of, shares, kept_mw):
    day = system([10, 10], [firm("gas", 40, fixed_om_per_mw_yr=7)])
    assert cost_of(day, Policy({"gas": shares})) == 7 * kept_mw


def test_every_investment_and_fixed_om_term(cost_of):
    new = {"status": "candidate"}
    units = [
        renewable("sun", 4, fixed_om_per_mw_yr=1),
        renewable("new", 99, profile="sun", fixed_om_per_mw_yr=2, invest_cost_per_mw_yr=30, **new),
    ]
    prices = {"power_cost_per_mw_yr": 400, "energy_cost_per_mwh_yr": 500}
    stores = [
        store("old", 1, 2, fixed_om_per_mw_yr=6),
        store("extra", 99, 2, initial_power_mw=2, fixed_om_per_mw_yr=70, **prices, **new),
    ]
    # 10 MWh must be moved: 1 by the old store, 3 by the LDES, 6 by the candidate (4 of them new).
    expected = 4 * 1 + 6 * (2 + 30) + 1 * 6 + 6 * 70 + 4 * (400 + 2 * 500) + 3 * 8
    day = system([0, 10], units, stores, sun=[1, 0])
    assert cost_of(day, Policy(build=EVERYTHING), Ldes(3, 5, 1, 8)) == expected


@pytest.mark.parametrize(("hours", "weight"), [(8760, 1), (8784, 1), (17520, 0.5), (24, 365)])
def test_costs_are_per_year(hours, weight):
    solution = solve_fast(Problem(system([1] * hours, [firm("gas", 1, 2)])))
    assert solution.cost_usd_yr == pytest.approx(hours * weight * 2)


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize(
    ("power_mw", "value"), [(0, 4380 * 0.4 * 50), (5, 4380 * 0.4 * 50), (40, 0)]
)
def test_marginal_value_is_the_gas_that_one_more_mw_saves(method, power_mw, value):
    day = system([0, 10], [renewable("sun", 100), firm("gas", 100, 50)], sun=[1, 0])
    solver = Solver(Settings(method))
    solve = solver.solve if power_mw else solver.first_step
    solution = solve(Problem(day, Policy(), Ldes(power_mw, 100, 0.4)))
    assert -solution.slope_usd_per_mw_yr == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("solve", [solve_fast, solve_slowly])
def test_prices_are_those_of_the_whole_optimum(solve):
    """With the capacity held fixed, any peak price from 20 to 1000 would do."""
    peaker = firm("peaker", 99, 20, status="candidate", invest_cost_per_mw_yr=4380 * 300)
    solution = solve(Problem(system([5, 10], [peaker]), Policy(build=EVERYTHING)))
    assert solution.energy_price_usd_per_mwh[0] == pytest.approx([20, 320], rel=1e-5)
