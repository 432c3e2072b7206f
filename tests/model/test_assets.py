"""A valued unit against the same unit standing, and a clean share against the equivalent cap."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from ldes_sweep.model.accounts import generation_rows, totals
from ldes_sweep.model.assets import Valued
from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.editing import assembled
from ldes_sweep.model.interior.curve import InteriorCurve
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.problem import Problem, point_problem
from tests.support.data import seeds
from tests.support.optimal import assert_optimal
from tests.support.systems import (
    EVERYTHING,
    firm,
    renewable,
    solve_fast,
    solve_interior,
    solve_slowly,
    store,
    system,
    wide_problem,
    zonal,
)

CURVES = [BendersCurve, InteriorCurve]
SOLVERS = [solve_fast, solve_interior, solve_slowly]


def added(case, kind, standing_mw=None):
    """With a dear candidate that has a tiny limit, or with so much of the same unit standing."""
    first, last = case.zones[0].name, case.zones[-1].name
    is_new = standing_mw is None
    shared = {"zone": last, "status": "candidate" if is_new else "existing"}
    shared["fixed_om_per_mw_yr"] = 9e3
    size_mw = 1e-3 if is_new else standing_mw
    if kind == "generator":
        traits = {"min_output": 0.2, "ramp_up": 0.3, "reserve_factor": 0.2, "co2_t_per_mwh": -0.1}
        unit = firm("x", size_mw, 12.0, invest_cost_per_mw_yr=7e5, **traits, **shared)
        return replace(case, generators=(*case.generators, unit))
    if kind == "store":
        costs = {"power_cost_per_mw_yr": 7e5, "energy_cost_per_mwh_yr": 1e4}
        return replace(case, stores=(*case.stores, store("x", size_mw, 9, 0.7, **costs, **shared)))
    line = Line("x", first, last, 2 + (standing_mw or 0), loss=0.03, invest_cost_per_mw_yr=7e5)
    return replace(case, lines=(*case.lines, line))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("kind", ["generator", "store", "line"])
@pytest.mark.parametrize("seed", range(800, 803))
def test_a_valued_unit_costs_what_the_same_unit_costs_standing(seed, kind, curve):
    problems = (wide_problem(n, hours=24) for n in count(10 * seed))
    problem = next(problem for problem in problems if len(problem.system.zones) > 1)
    valued = point_problem(added(problem.system, kind), problem.policy, Valued(0, ("x",)), 40)
    solver, solutions, truths = curve(valued), [], {}
    for power_mw in (12.0, 15.0, 0.0, 40.0):
        solutions.append(solver.solve(valued.at(power_mw), 1e-7, np.inf))
        standing = Problem(added(problem.system, kind, power_mw), problem.policy)
        truths[power_mw] = solve_slowly(standing).cost_usd_yr
        assert solutions[-1].cost_usd_yr == pytest.approx(truths[power_mw], rel=2e-7)
    for found in solutions:
        for power_mw, truth in truths.items():
            rise = found.slope_usd_per_mw_yr * (power_mw - found.problem.power_mw)
            assert found.lower_bound_usd_yr + rise <= truth + 1e-8 * abs(truth)


@pytest.mark.parametrize("solve", SOLVERS)
def test_several_units_are_placed_at_least_cost(solve):
    new = {"status": "candidate", "invest_cost_per_mw_yr": 1e6}
    units = [firm("oil-a", 10, 100, zone="a"), firm("oil-b", 10, 70, zone="b")]
    units += [firm(f"new-{zone}", 1, 10, zone=zone, **new) for zone in "ab"]
    case = zonal({"a": [4, 4], "b": [9, 9]}, units)
    solution = solve(point_problem(case, Policy(), Valued(6, ("new-a", "new-b")), 6))
    assert solution.cost_usd_yr == pytest.approx(8760 * (6 * 10 + 7 * 70))
    assert solution.decisions["built_mw", "new-a"] == pytest.approx(4)
    assert solution.slope_usd_per_mw_yr == pytest.approx(-8760 * 60, rel=1e-4)


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_valued_store_pays_for_the_energy_and_charger_that_it_chooses(solve):
    costs = {"power_cost_per_mw_yr": 1e9, "energy_cost_per_mwh_yr": 100.0}
    costs |= {"charge_power_cost_per_mw_yr": 1000.0, "max_duration_h": 9.0}
    cavern = store("cavern", 0, 0, status="candidate", **costs)
    case = system([0, 5, 5], [renewable("sun", 99), firm("oil", 9, 100)], [cavern], sun=[1, 0, 0])
    asset = Valued(3, ("cavern",))
    assert (asset.hours(case), asset.own_cost_per_mw_yr(case)) == (None, 1e9)
    cost_usd_yr = solve(point_problem(case, Policy(), asset, 3)).cost_usd_yr
    assert cost_usd_yr == pytest.approx(6 * 100 + 6 * 1000 + 8760 / 3 * 4 * 100)


@pytest.mark.parametrize("solve", SOLVERS[:2])
@pytest.mark.parametrize("seed", seeds(810, 8))
def test_a_clean_share_costs_what_the_equivalent_cap_does(seed, solve):
    problem = wide_problem(seed, hours=24)
    case, share = replace(problem.system, co2_price_per_t=0.0), [0.5, 0.9, 1.0][seed % 3]
    # A cap counts neither carriers nor unserved energy, so there are none.
    zones = tuple(replace(zone, carrier="electricity") for zone in case.zones)
    spare = (firm(f"spare-{zone.name}", 500, 300, zone=zone.name) for zone in zones)
    plants = (unit for unit in case.generators if unit.kind != "shedding")
    case = assembled(case, [*plants, *spare, *case.stores, *zones, *case.lines], case.series)
    clean = replace(problem.policy, co2_cap_t_yr=None, clean_share=CleanShare(("green",), share))
    solution = solve(Problem(replace(case, clean_shortfall_cost_per_mwh=150), clean, problem.asset))
    rated = tuple(
        replace(u, co2_t_per_mwh=float(u.kind != "export" and u.technology != "green"))
        for u in case.generators
    )
    cap = replace(problem.policy, co2_cap_t_yr=(1 - share) * 8760 * case.demand_mw.mean())
    capped = Problem(replace(case, generators=rated, co2_excess_cost_per_t=150), cap, problem.asset)
    assert assert_optimal(solution) == pytest.approx(solve_slowly(capped).cost_usd_yr, rel=1e-7)


@pytest.mark.parametrize("solve", SOLVERS)
def test_burning_energy_in_a_store_does_not_help_a_clean_share(solve):
    units = [firm("gas", 10, 50), firm("clean", 10, 80)]
    case = system([10, 10], units, [store("burner", 50, 1, 0.1)])
    solution = solve(Problem(case, Policy(clean_share=CleanShare(("clean",), 0.7))))
    assert solution.cost_usd_yr == pytest.approx(8760 * (3 * 50 + 7 * 80))
    said = totals(solution, share_out(solution))
    assert (said["clean_share"], said["clean_shadow_price_usd_per_mwh"]) == pytest.approx(
        (0.7, 30), rel=1e-4
    )


@pytest.mark.parametrize("solve", SOLVERS)
def test_candidates_that_are_built_below_their_limits_have_no_margin(solve):
    checked = 0
    for seed in range(820, 828):
        problem = wide_problem(seed, hours=24)
        own = tuple(
            replace(u, technology=u.name) if u.status == "candidate" else u
            for u in problem.system.generators
        )
        clean = CleanShare(("green", "wind"), 0.6)
        policy = replace(problem.policy, build=EVERYTHING, clean_share=clean)
        solution = solve(Problem(replace(problem.system, generators=own), policy, problem.asset))
        operation = share_out(solution)
        rows = {row["technology"]: row for row in generation_rows(solution, operation)}
        for run in operation.generators:
            unit = run.unit
            is_free = unit.status == "candidate" and not unit.has_budget
            if is_free and 0.01 < run.capacity_mw < unit.capacity_mw - 0.01:
                checked += 1
                margin_usd_yr = rows[unit.name]["margin_usd_yr"]
                assert margin_usd_yr == pytest.approx(0, abs=1e-5 * abs(solution.cost_usd_yr))
    assert checked >= 5


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_store_serves_a_shortfall_for_as_long_as_it_can(solve):
    """Four hours lack 5 MW each, and the store holds 12 MWh."""
    units, battery = [renewable("sun", 99)], store("battery", 12, 1)
    case = system([0, 0, 5, 5, 5, 5], units, [battery], sun=[1, 1, 0, 0, 0, 0])
    operation = share_out(solution := solve(Problem(case)))
    assert operation.unserved_mw[0] == pytest.approx([0, 0, 0, 0, 3, 5], abs=1e-5)
    assert operation.stores[0].soc_mwh[1:] == pytest.approx([12, 7, 2, 0, 0], abs=1e-5)
    said = totals(solution, operation)
    assert (said["unserved_h"], said["peak_unserved_mw"]) == pytest.approx((8760 / 3, 5))
