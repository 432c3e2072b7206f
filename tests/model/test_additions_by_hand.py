"""What goes beyond the paper, each with a cost worked out in the test."""

from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.accounts import generation_rows, totals
from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.highs import SolveError
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from tests.support.systems import (
    EVERYTHING,
    firm,
    renewable,
    solve_fast,
    solve_slowly,
    store,
    system,
    zonal,
)

CHEAP_AND_DEAR = [firm("cheap", 100, 10, zone="a"), firm("dear", 100, 50, zone="b")]
COAL_AND_GAS = [firm("coal", 10, 20, co2_t_per_mwh=1.0), firm("gas", 10, 50, co2_t_per_mwh=0.4)]


@pytest.fixture(params=[solve_fast, solve_slowly])
def solve(request):
    return lambda *parts: request.param(Problem(*parts))


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-5)


def test_a_full_line_splits_two_prices(solve):
    line = Line("ab", "a", "b", 20, loss=0.1, cost_per_mwh=8)
    solution = solve(zonal({"a": [5, 5], "b": [9, 30]}, CHEAP_AND_DEAR, [line]))
    assert solution.energy_price_usd_per_mwh == near(np.array([[10, 10], [18 / 0.9, 50]]))
    assert solution.cost_usd_yr == near(4380 * (10 * 10 + (10 + 20) * 18 + 12 * 50))


@pytest.mark.parametrize(
    ("line", "sent_mw"),
    [({}, 20), ({"one_way": True}, 0), ({"reverse_capacity_mw": 4}, 4), ({"profile": 0.5}, 10)],
)
def test_the_flow_back(solve, line, sent_mw):
    case = zonal({"a": [0], "b": [30]}, CHEAP_AND_DEAR, [Line("ba", "b", "a", 20, **line)])
    assert solve(case).cost_usd_yr == near(8760 * (30 * 50 - sent_mw * 40))


@pytest.mark.parametrize(("build", "new_mw"), [({"lines"}, 25), (EVERYTHING, 0)])
def test_a_line_grows_only_if_the_policy_says_so(solve, build, new_mw):
    line = Line("ba", "b", "a", 5, max_new_mw=np.inf, invest_cost_per_mw_yr=1000)
    solution = solve(zonal({"a": [0], "b": [30]}, CHEAP_AND_DEAR, [line]), Policy(build=build))
    assert solution.cost_usd_yr == near(8760 * (1500 - (5 + new_mw) * 40) + 1000 * new_mw)


def test_a_loop_flow(solve):
    """The direct line has half the reactance of the way round, so it takes two thirds."""
    ends = [("a", "b", 20), ("c", "a", 99), ("c", "b", 99)]
    lines = [Line(start + end, start, end, mw, reactance=0.1) for start, end, mw in ends]
    solution = solve(zonal({"a": [0], "b": [45], "c": [0]}, CHEAP_AND_DEAR, lines))
    flows_mw = [(run.flow_mw - run.reverse_flow_mw).item() for run in share_out(solution).lines]
    assert flows_mw == near([20, -10, 10])
    assert solution.energy_price_usd_per_mwh.ravel() == near([10, 50, 30])


def test_the_ldes_goes_where_it_is_worth_most(solve):
    units = [renewable("sun", 99, zone="b"), firm("gas", 99, 50, zone="b"), CHEAP_AND_DEAR[0]]
    case = zonal({"a": [0, 10], "b": [0, 10]}, units, sun=[1, 0])
    for sites, saved_mwh in (({}, 4), ({"zones": ("a", "b"), "shares": (0.75, 0.25)}, 1)):
        solution = solve(case, Policy(), Ldes(8, 10, 0.5, **sites))
        assert solution.cost_usd_yr == near(4380 * (100 + (10 - saved_mwh) * 50))
        assert solution.slope_usd_per_mw_yr == near(-4380 * 50 * saved_mwh / 8)


def test_a_reservoir_that_spills(solve):
    dam = store("dam", 10, 2, charge_ratio=0, inflow="river")
    case = system([5, 10, 10, 10], [firm("gas", 10, 50)], [dam], river=[40, 0, 0, 0])
    solution = solve(case)
    assert solution.cost_usd_yr == near(2190 * 10 * 50)
    assert generation_rows(solution, share_out(solution))[1]["spill_mwh_yr"] == near(2190 * 15)


@pytest.mark.parametrize("step_h", [1, 2])
def test_self_discharge_over_a_known_wait(solve, step_h):
    case = system([0, 0, 0, 10], [renewable("sun", 99), firm("gas", 10, 50)], sun=[1, 0, 0, 0])
    ldes = Ldes(10, 100, 1, self_discharge_per_h=0.1, charge_ratio=0.5, variable_cost_per_mwh=2)
    solution = solve(replace(case, step_h=step_h), Policy(), ldes)
    assert solution.cost_usd_yr == near(2190 * (10 * 50 - 5 * 0.9 ** (3 * step_h) * 48))


@pytest.mark.parametrize(("most_h", "power_mw"), [(np.inf, 6), (1.5, 8)])
def test_a_store_with_three_sizes(solve, most_h, power_mw):
    prices = {"power_cost_per_mw_yr": 100, "energy_cost_per_mwh_yr": 10}
    prices |= {"charge_power_cost_per_mw_yr": 1, "max_duration_h": most_h}
    cavern = store("cavern", np.inf, 0, 0.5, status="candidate", **prices)
    case = system([0, 6, 6], [renewable("sun", 99)], [cavern], sun=[1, 0, 0])
    assert solve(case, Policy(build=EVERYTHING)).cost_usd_yr == near(100 * power_mw + 120 + 24)


def test_a_cap_that_binds(solve):
    solution = solve(system([10, 10], COAL_AND_GAS), Policy(co2_cap_t_yr=8760 * 7))
    assert solution.cost_usd_yr == near(8760 * (5 * 20 + 5 * 50))
    found = totals(solution, share_out(solution))
    assert (found["emissions_t_yr"], found["co2_excess_t_yr"]) == near((8760 * 7, 0))
    assert found["co2_shadow_price_usd_per_t"] == near(30 / 0.6)


@pytest.mark.parametrize(("more_mw", "excess_t_yr"), [(1e-8, 0), (1e-5, 8760e-5)])
def test_rounding_in_every_step_is_no_excess(solve, more_mw, excess_t_yr):
    coal = firm("coal", 20, 20, co2_t_per_mwh=1)
    solution = solve(system([10, 10], [coal]), Policy(co2_cap_t_yr=8760 * 10))
    operation = share_out(solution)
    operation.generators[0].output_mw[:] = 10 + more_mw
    found = totals(solution, operation)["co2_excess_t_yr"]
    assert found == pytest.approx(excess_t_yr, rel=1e-6)


def test_a_cap_that_cannot_be_met_is_exceeded_at_a_price(solve):
    case = replace(system([10, 10], COAL_AND_GAS), imbalance_cost_per_mwh=5000)
    solution = solve(case, Policy(co2_cap_t_yr=0))
    assert solution.cost_usd_yr == near(8760 * 10 * (50 + 0.4 * 10_000))
    case = replace(solution.problem.system, co2_excess_cost_per_t=100, step_h=3)
    solution = solve(case, Policy(co2_cap_t_yr=8760))
    assert solution.cost_usd_yr == near(8760 * (10 * 50 + 3 * 100))
    assert solution.shadow_prices["co2"] == near(100)


def test_removal_late_in_the_year_pays_for_emissions_early(solve):
    sink = firm("sink", 10, 100, co2_t_per_mwh=-1.0, profile="late")
    case = system([10, 10], [COAL_AND_GAS[0], sink], late=[0, 1])
    assert solve(case, Policy(co2_cap_t_yr=0)).cost_usd_yr == near(4380 * 10 * (20 + 100))


def test_a_co2_price_changes_the_merit_order(solve):
    case = replace(system([10], COAL_AND_GAS), co2_price_per_t=60)
    assert solve(case).cost_usd_yr == near(8760 * 10 * (50 + 24))


def test_a_minimum_is_cut_to_what_is_available(solve):
    units = [firm("must", 10, 50, min_output=0.6, profile="derate"), firm("cheap", 10, 1)]
    cost_usd_yr = 4380 * ((6 + 2) * 50 + 4 + 8)
    assert solve(system([10, 10], units, derate=[1, 0.2])).cost_usd_yr == near(cost_usd_yr)


def test_a_budget_is_spent_in_the_dearest_hours(solve):
    units = [firm("water", 10, max_energy_mwh_yr=4380 * 12), firm("gas", 10, "fuel")]
    assert solve(system([10, 10], units, fuel=[30, 70])).cost_usd_yr == near(4380 * 8 * 30)


def test_an_export_earns(solve):
    units = [firm("gas", 20, 30), firm("sale", 5, "price", kind="export")]
    cost_usd_yr = 4380 * (20 * 30 - 5 * (70 - 30))
    assert solve(system([10, 10], units, price=[20, 70])).cost_usd_yr == near(cost_usd_yr)


@pytest.mark.parametrize("step_h", [0.5, 1, 3])
def test_a_constant_system_costs_the_same_at_any_step(solve, step_h):
    steps = round(12 / step_h)
    units = [*COAL_AND_GAS, firm("water", 9, max_energy_mwh_yr=8760 * 2)]
    dam = store("dam", 5, 1, charge_ratio=0, inflow="river")
    case = system([13] * steps, units, [dam], 0.1, river=[1] * steps)
    solution = solve(replace(case, step_h=step_h), Policy(co2_cap_t_yr=8760 * 7))
    assert solution.cost_usd_yr == near(8760 * (5 * 20 + 5 * 50))
    assert solution.shadow_prices["co2"] == near(50)


@pytest.mark.parametrize(("ramp", "step_h", "rise_mw"), [(0.2, 3, 6), (0.2, 0.5, 1), (1, 0.5, 10)])
def test_a_ramp_is_a_share_an_hour(solve, ramp, step_h, rise_mw):
    case = system([0, 10], [firm("slow", 10, ramp_up=ramp), firm("quick", 10, 50)])
    assert solve(replace(case, step_h=step_h)).cost_usd_yr == near(4380 * (10 - rise_mw) * 50)


def test_a_candidate_that_pays_without_end_is_no_optimum(solve):
    gift = firm("gift", np.inf, status="candidate", invest_cost_per_mw_yr=-1)
    with pytest.raises(SolveError, match=r"more of .gift. (still pays|is built)"):
        solve(system([1], [gift]), Policy(build=EVERYTHING))
