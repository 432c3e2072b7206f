"""Shedding, targets, other carriers and trade: by hand, and switched on together at random."""

from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.accounts import capacity_rows, line_rows, totals
from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.components.zone import Zone
from ldes_sweep.model.editing import assembled, items_of
from ldes_sweep.model.fleet import fleet_of
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.shedding import without_shedding_for_targets
from ldes_sweep.model.solver import Solver
from tests.support.data import seeds
from tests.support.optimal import assert_optimal
from tests.support.systems import (
    EVERYTHING,
    coupled_problem,
    firm,
    renewable,
    solve_fast,
    solve_interior,
    solve_slowly,
    store,
    system,
    zonal,
)

METHODS = solve_slowly, solve_fast, solve_interior


@pytest.fixture(params=METHODS)
def solve(request):
    def solved(*parts):
        method = request.param
        solution = without_shedding_for_targets(method(Problem(*parts)), method, method)
        return totals(solution, share_out(solution)) | {"cost_usd_yr": solution.cost_usd_yr}

    return solved


def near(value):
    return pytest.approx(value, rel=1e-5, abs=0.1)


def beside_heat(*items, reserve_fraction=0.0, heat_mw=0.0):
    """A grid with 10 MW of demand, and a zone of heat."""
    zones = Zone("grid", "power"), Zone("heat", "heat", carrier="heat")
    series = {"power": np.full(2, 10.0), "heat": np.full(2, heat_mw)}
    return assembled(system([], reserve_fraction=reserve_fraction), [*zones, *items], series)


def turbine(capacity_mw):
    return Line("turbine", "heat", "grid", capacity_mw, one_way=True, loss=0.6)


@pytest.mark.parametrize("shedding", [[], [firm("shed", 10, 200, kind="shedding")]])
def test_a_cap_is_not_met_by_shedding(solve, shedding):
    """Serving a MWh costs 4,050 with its penalty, and shedding it only 1,000 or 200."""
    case = system([10], [firm("gas", 10, 50, co2_t_per_mwh=0.4), *shedding])
    found = solve(case, Policy(co2_cap_t_yr=0))
    assert (found["unserved_mwh"], found["co2_excess_t_yr"]) == near((0, 4 * 8760))
    assert found["cost_usd_yr"] == near(10 * 4050 * 8760)


def test_nor_is_it_under_a_penalty_that_makes_it_all_but_hard(solve):
    case = replace(
        system([10], [firm("gas", 10, 50, co2_t_per_mwh=0.4)]), co2_excess_cost_per_t=1e6
    )
    assert solve(case, Policy(co2_cap_t_yr=1000))["unserved_mwh"] == near(0)


@pytest.mark.parametrize(
    ("policy", "penalty_per_mwh"),
    [(Policy(co2_cap_t_yr=0), 4000), (Policy(clean_share=CleanShare(("sun",), 1)), 1000)],
)
def test_nor_is_a_target_met_by_shedding_what_a_lossy_store_could_serve(
    solve, policy, penalty_per_mwh
):
    """The peak's last 2 MW take 5 MW of gas in the other hour."""
    case = system([0, 12], [firm("gas", 10, 50, co2_t_per_mwh=0.4)], [store("cave", 9, 9, 0.4)])
    found = solve(case, policy)
    assert found["unserved_mwh"] == near(0)
    assert found["cost_usd_yr"] == near(15 * (50 + penalty_per_mwh) * 4380)


def test_demand_that_must_go_unserved_leaves_a_slack_cap_slack(solve):
    case = system([10], [firm("gas", 6, 50, co2_t_per_mwh=0.4)])
    found = solve(case, Policy(co2_cap_t_yr=2.5 * 8760))
    assert found["co2_shadow_price_usd_per_t"] == 0
    assert found["cost_usd_yr"] == near((6 * 50 + 4 * 1000) * 8760)


def test_nor_does_it_pay_for_co2_where_the_rest_is_served_above_the_cap(solve):
    found = solve(system([10], [firm("gas", 6, 50, co2_t_per_mwh=0.4)]), Policy(co2_cap_t_yr=0))
    assert (found["unserved_mwh"], found["co2_excess_t_yr"]) == near((4 * 8760, 2.4 * 8760))
    assert found["cost_usd_yr"] == near((6 * 4050 + 4 * 1000) * 8760)


@pytest.mark.parametrize(
    "costs",
    [{"status": "candidate", "invest_cost_per_mw_yr": 87_600}, {"fixed_om_per_mw_yr": 87_600}],
)
def test_shedding_spares_no_plant_that_a_cap_makes_dear(solve, costs):
    policy = Policy({"gas": (0, 1)}, frozenset({"firm"}), co2_cap_t_yr=2 * 8760)
    found = solve(system([10], [firm("gas", 10, 50, co2_t_per_mwh=0.4, **costs)]), policy)
    assert found["cost_usd_yr"] == near((10 * 60 + 2 * 10_000) * 8760)


@pytest.mark.parametrize("method", ["benders", "interior", "reference"])
def test_demand_that_must_go_unserved_takes_no_room_under_a_cap(method):
    """The second hour is short. In the first, shedding would be cheaper than biomass."""
    units = firm("gas", 10, 50, co2_t_per_mwh=0.4), firm("biomass", 10, 600)
    case = system([5, 30], [*units, firm("shed", 3, 500, kind="shedding")])
    policy, solver = Policy(co2_cap_t_yr=0.4 * 11 * 4380), Solver(Settings(method=method))
    for power_mw in (1, 2):
        solution = solver.solve(Problem(case, policy, Ldes(power_mw, 1, 1)))
        found = totals(solution, share_out(solution))
        assert found["unserved_mwh"] == near((10 - power_mw) * 4380)
        assert found["emissions_t_yr"] == near(0.4 * 11 * 4380)
        assert found["co2_shadow_price_usd_per_t"] == pytest.approx(550 / 0.4, rel=1e-3)
        assert solution.slope_usd_per_mw_yr == pytest.approx((600 - 1000) * 4380, rel=1e-3)


def test_a_case_may_say_that_shedding_meets_its_cap(solve):
    case = replace(system([10], [firm("gas", 10, 50, co2_t_per_mwh=0.4)]), shed_to_meet_cap=True)
    assert solve(case, Policy(co2_cap_t_yr=0))["unserved_mwh"] == near(10 * 8760)


def test_demand_that_must_go_unserved_is_not_clean(solve):
    case = system([10], [renewable("sun", 6)], sun=[1])
    assert solve(case, Policy(clean_share=CleanShare(("sun",), 0.9)))["clean_share"] == near(0.6)


@pytest.mark.parametrize(("turbine_mw", "held_mw"), [(0, 0), (5, 2), (50, 4)])
def test_a_store_holds_the_reserve_that_can_pass_its_converter(solve, turbine_mw, held_mw):
    units = firm("gas", 10, zone="grid"), store("salt", 10, 10, zone="heat")
    found = solve(beside_heat(*units, turbine(turbine_mw), reserve_fraction=0.5))
    assert found["reserve_shortage_mwh"] == near((5 - held_mw) * 8760)


def test_a_turbine_that_runs_has_that_much_less_room_for_reserve(solve):
    units = firm("reactor", 25, zone="heat"), store("salt", 50, 10, zone="heat")
    found = solve(beside_heat(*units, turbine(30), reserve_fraction=0.5))
    assert found["reserve_shortage_mwh"] == near((5 - 0.4 * (30 - 25)) * 8760)


def test_demand_for_heat_needs_no_reserve_and_no_clean_share(solve):
    units = firm("hydro", 12, zone="grid", reserve_factor=1), firm("boiler", 90, 1, zone="heat")
    case = beside_heat(*units, reserve_fraction=0.2, heat_mw=90)
    found = solve(case, Policy(clean_share=CleanShare(("hydro",), 1)))
    assert (found["misses"], found["cost_usd_yr"]) == ((), near(90 * 8760))


@pytest.mark.parametrize(("clean", "share"), [(("hydro",), 0.6), (("hydro", "boiler"), 1)])
def test_what_arrives_from_another_carrier_is_as_clean_as_its_plants(solve, clean, share):
    units = firm("hydro", 6, zone="grid"), firm("boiler", 50, 1, zone="heat")
    found = solve(beside_heat(*units, turbine(50)), Policy(clean_share=CleanShare(clean, 0.1)))
    assert found["clean_share"] == pytest.approx(share, abs=1e-5)


def test_a_held_fleet_counts_its_fuel_as_its_plan_did():
    """A boiler that may be built makes the turbine's output unclean, though none is built."""
    boiler = firm("boiler", 50, 99, zone="heat", status="candidate", invest_cost_per_mw_yr=1e6)
    case = beside_heat(firm("reactor", 50, zone="heat"), boiler, turbine(50))
    policy = Policy(build=frozenset({"firm"}), clean_share=CleanShare(("reactor",), 0.1))
    plan = solve_slowly(problem := Problem(case, policy))
    operation = share_out(plan)
    fleet = fleet_of(capacity_rows(operation), line_rows(case, operation), [])
    assert solve_slowly(fleet.held(problem)).cost_usd_yr == near(plan.cost_usd_yr)


@pytest.mark.parametrize(
    ("build", "flag", "new_mw"), [(set(), False, 0), ({"lines"}, False, 0), ({"lines"}, True, 20)]
)
def test_a_candidate_line_blocks_its_loop_only_where_the_case_says_so(solve, build, flag, new_mw):
    """In the loop, the direct line takes two thirds of the 30 MW."""
    units = [firm("cheap", 100, 10, zone="a"), firm("dear", 100, 50, zone="b")]
    lines = [Line("ac", "a", "c", 99, reactance=0.1), Line("cb", "c", "b", 99, reactance=0.1)]
    new = {"max_new_mw": 99, "invest_cost_per_mw_yr": 1000, "in_loop_if_buildable": flag}
    lines.append(Line("ab", "a", "b", 0, reactance=0.1, **new))
    case = zonal({"a": [0], "b": [30], "c": [0]}, units, lines)
    found = solve(case, Policy(build=frozenset(build)))
    assert found["cost_usd_yr"] == near(30 * 10 * 8760 + 1000 * new_mw)


@pytest.mark.parametrize("ends", ["ab", "ba"])
@pytest.mark.parametrize("new_mw", [0, np.inf])
def test_a_line_that_is_out_of_service_opens_its_loop(solve, ends, new_mw):
    """In service it takes two thirds, and so lets 15 MW pass. Without it, all 30 go round."""
    units = [firm("cheap", 100, 10, zone="a"), firm("dear", 100, 50, zone="b")]
    dear = {"reactance": 0.1, "max_new_mw": new_mw, "invest_cost_per_mw_yr": 1e6}
    lines = [Line("ac", "a", "c", 30, **dear), Line("cb", "c", "b", 30, **dear)]
    lines.append(Line("direct", *ends, 10, profile="working", **dear))
    case = zonal({"a": [0] * 5, "b": [30] * 5, "c": [0] * 5}, units, lines, working=[1, 0, 0, 1, 0])
    found = solve(case, Policy(build=frozenset({"lines"})))
    assert found["cost_usd_yr"] == near(8760 * (0.4 * (15 * 10 + 15 * 50) + 0.6 * 30 * 10))


def test_a_store_whose_energy_is_free(solve):
    """It gives 10 MW for three hours, and takes the 60 MWh for that in one."""
    sizes = {"max_duration_h": np.inf, "power_cost_per_mw_yr": 700}
    cavern = store("cavern", np.inf, 0, 0.5, status="candidate", **sizes)
    case = system([0, 10, 10, 10], [renewable("sun", 99)], [cavern], sun=[1, 0, 0, 0])
    assert solve(case, Policy(build=EVERYTHING))["cost_usd_yr"] == near(60 * 700)


def slopes(problem, changed, step):
    """Of the least cost, on either side, as a limit is tightened by a step."""
    looser, own, tighter = (
        solve_slowly(replace(problem, policy=replace(problem.policy, **changed(sign)))).cost_usd_yr
        for sign in (-1, 0, 1)
    )
    return (own - looser) / step, (tighter - own) / step


@pytest.mark.parametrize("seed", seeds(0, 40))
def test_every_method_has_the_optimum_and_prices_between_its_slopes(seed):
    problem = coupled_problem(seed, 12)
    cap_t_yr, clean, bounds = problem.policy.co2_cap_t_yr, problem.policy.clean_share, {}
    if cap_t_yr:
        bounds["co2_shadow_price_usd_per_t"] = slopes(
            problem, lambda sign: {"co2_cap_t_yr": cap_t_yr - sign * 2000}, 2000
        )
    if clean:
        bounds["clean_shadow_price_usd_per_mwh"] = slopes(
            problem,
            lambda sign: {"clean_share": replace(clean, share=clean.share + sign * 3e-3)},
            3e-3 * problem.system.demand_mwh_yr,
        )
    for method in METHODS:
        assert_optimal(solution := method(problem), 1e-6)
        found = totals(solution, operation := share_out(solution))
        demands_mw = np.array(list(problem.system.demands_mw.values()))
        assert (operation.unserved_mw <= demands_mw + 1e-5).all()
        for name, (low, high) in bounds.items():
            assert 0.999 * low - 1e-3 <= found[name] <= 1.001 * high + 1e-3
            assert high > 1e-7 or found[name] == 0


@pytest.mark.parametrize("seed", seeds(100, 24))
def test_every_method_takes_a_net_demand_below_zero(seed):
    problem = coupled_problem(seed, 12)
    case, random = problem.system, np.random.default_rng(seed)
    names = {zone.demand for zone in case.zones} - {None}
    net = {name: case.series[name] * random.choice([1, 1, -0.8], 12) for name in sorted(names)}
    problem = replace(problem, system=assembled(case, items_of(case), {**case.series, **net}))
    demands_mw = np.array(list(problem.system.demands_mw.values()))
    assert demands_mw.min() < 0
    for method in METHODS:
        assert_optimal(solution := method(problem), 1e-6)
        assert (share_out(solution).unserved_mw <= np.maximum(demands_mw, 0) + 1e-5).all()
