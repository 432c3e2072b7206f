"""With no fallback, the interior-point method gives the optimum of the unit-by-unit model."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest

from ldes_sweep.model import formulation, samples
from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.compiled.stencil import compile_by_stencil
from ldes_sweep.model.compiled.two_stage import split
from ldes_sweep.model.interior import crossover, curve, point_solver
from ldes_sweep.model.interior.curve import InteriorCurve
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from tests.support.data import seeds
from tests.support.optimal import assert_optimal, assert_tangents_hold
from tests.support.systems import (
    EVERYTHING,
    firm,
    penalised,
    random_problem,
    renewable,
    resized,
    seasonal_problem,
    solve_fast,
    solve_interior,
    store,
    system,
    wide_problem,
)


@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", seeds(0, 52))
def test_random_system(seed, make):
    assert_optimal(solve_interior(make(seed)))


@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", seeds(200, 6))
def test_a_warm_solver_and_its_tangents_stay_right_across_powers_and_durations(seed, make):
    solver = InteriorCurve(problem := resized(make(seed, hours=36), 0))
    assert_tangents_hold(
        [solver.solve(resized(problem, mw), 1e-7, np.inf) for mw in (0, 2, 60, 55)]
    )
    assert_optimal(solver.solve(resized(problem, 55, duration_h=5), 1e-7, np.inf))


@pytest.mark.parametrize("penalty", [1e3, 1e6, 1e9])
@pytest.mark.parametrize("seed", seeds(620, 4))
def test_any_penalty(seed, penalty):
    problem = penalised(resized(wide_problem(seed, hours=24), 30), penalty)
    assert_optimal(solve_interior(problem, 1e-6), 1e-6)


def test_seasonal_stores_beside_a_cliff():
    assert_optimal(solve_interior(resized(seasonal_problem(1, hours=500), 100)))


@pytest.mark.parametrize("seed", seeds(320, 12))
def test_crossover_goes_stretch_by_stretch_and_meets_every_constraint(seed, monkeypatch):
    monkeypatch.setattr(crossover, "_STRETCH_STEPS", 3 + seed % 5)
    monkeypatch.setattr(crossover, "_NARROW_STRETCHES", 1 + seed % 2)
    solver = InteriorCurve(problem := resized(wide_problem(seed, hours=61), 20))
    assert_optimal(solver.solve(problem, 1e-7, np.inf))
    solution = solver.solve(problem := resized(problem, 21), 1e-7, np.inf)  # From the saved bases.
    assert_optimal(solution)
    lp = split(compile_by_stencil(problem, solution.pools), problem)
    decisions = np.array(list(solution.decisions.values())) / lp.power_unit_mw
    values = np.concatenate(list(solution.hourly.values()), axis=None) / lp.power_unit_mw
    assert lp.violation(decisions, values) < 1e-6 < lp.violation(decisions, values + 1e-3)
    assert not solution.caveats


@pytest.mark.parametrize("seed", [*range(340, 347), *range(348, 352)])  # 347 has no dispatch.
def test_leaving_out_every_candidate_does_not_change_the_answer(seed, monkeypatch):
    solver = InteriorCurve(problem := resized(wide_problem(seed, hours=30), 10))
    monkeypatch.setattr(solver, "_start", lambda *_: (solver._prepared.candidates, None))
    assert_optimal(solver.solve(problem, 1e-7, np.inf))


def test_a_candidate_without_which_there_is_no_dispatch_is_let_back_in(monkeypatch):
    plant = firm("plant", 20, 10, status="candidate", invest_cost_per_mw_yr=1e5)
    case = system([1] * 6, [plant, firm("contract", 5, kind="export", min_output=1.0)])
    solver = InteriorCurve(problem := Problem(case, Policy(build=EVERYTHING)))
    monkeypatch.setattr(solver, "_start", lambda *_: (solver._prepared.candidates, None))
    cost_usd_yr = solver.solve(problem, 1e-7, np.inf).cost_usd_yr
    assert cost_usd_yr == pytest.approx(6 * (1e5 + 8760 * 10))


@pytest.mark.parametrize("invest_cost_per_mw_yr", [1e5, 262_000])
def test_an_unlimited_plant_that_is_paid_to_run_even_if_that_cancels_its_cost(
    invest_cost_per_mw_yr,
):
    costs = {"status": "candidate", "invest_cost_per_mw_yr": invest_cost_per_mw_yr}
    problem = Problem(
        system([10] * 6, [firm("paid", np.inf, -30, **costs)]), Policy(build=EVERYTHING)
    )
    expected_usd_yr = 10 * (invest_cost_per_mw_yr - 8760 * 30)
    assert solve_interior(problem, 1e-6).cost_usd_yr == pytest.approx(expected_usd_yr, rel=2e-6)


def sun_and_stores(hours, **ldes):
    """Batteries at rising prices. The cheapest moves 10 MW of free sun into 12 hours of night."""
    batteries = [
        store(f"s{n}", np.inf, 12, 1 - n / 100, status="candidate", power_cost_per_mw_yr=cost)
        for n, cost in enumerate((1e5, 2e5, 9e5))
    ]
    units = [renewable("sun", 100), firm("oil", 10, 100)]
    case = system([10] * hours, units, batteries, sun=np.arange(hours) % 24 < 12)
    return Problem(
        case, Policy(build=EVERYTHING), Ldes(**{"duration_h": 12, "efficiency": 1} | ldes)
    )


@pytest.fixture
def left_out(monkeypatch):
    """How many candidates each attempt went without."""
    close_gap, counts = point_solver.PointSolver.close_gap, []

    def watched(self, candidates, near):
        counts.append(len(candidates))
        close_gap(self, candidates, near)

    monkeypatch.setattr(point_solver.PointSolver, "close_gap", watched)
    return counts


def test_candidates_that_are_far_from_paying_stay_out(left_out, monkeypatch):
    monkeypatch.setattr(curve, "warm_range_mw", lambda _: np.inf)
    solver = InteriorCurve(problem := sun_and_stores(48, power_mw=0))
    for power_mw in (4, 5, 9, 3):
        solution = solver.solve(resized(problem, power_mw), 1e-7, np.inf)
        assert solution.cost_usd_yr == pytest.approx(
            1e5 * max(10 - power_mw, 0), rel=1e-7, abs=1e-4
        )
        assert solution.lower_bound_usd_yr <= 1e5 * max(10 - power_mw, 0) + 1e-6
    assert left_out == [0, 2, 2, 2]


def test_sampled_days_choose_what_a_cold_point_leaves_out(left_out, monkeypatch):
    monkeypatch.setattr(samples, "_SAMPLE_FROM_HOURS", 100)
    monkeypatch.setattr(curve, "_SAMPLE_FROM_CANDIDATES", 1)
    assert solve_interior(sun_and_stores(336, power_mw=4)).cost_usd_yr == pytest.approx(6e5)
    assert left_out == [0, 2]


@pytest.mark.parametrize("seed", seeds(380, 6))
def test_sizes_that_are_guessed_badly_do_not_change_the_answer(seed):
    """They come from a far point, and from a store of another efficiency."""
    solver = InteriorCurve(problem := resized(wide_problem(seed, hours=30), 400))
    solver.solve(problem, 1e-7, np.inf)
    other = resized(problem, 1, efficiency=0.3)
    assert_optimal(InteriorCurve(other, solver.guess()).solve(other, 1e-7, np.inf))
    assert_optimal(solver.solve(resized(problem, 1), 1e-7, np.inf))


@pytest.mark.parametrize("solve", [solve_fast, solve_interior])
@pytest.mark.parametrize("reach", [(-1,), (1,), (-1, 1)])
def test_a_new_hourly_constraint_needs_no_more_code(solve, reach, monkeypatch):
    def smooth_discharge(m, h, t):
        if t == 0 and reach == (1,):
            return pyo.Constraint.Skip
        beside_mw = sum(m.discharge_mw[h, (t + step) % m.problem.system.steps] for step in reach)
        return m.discharge_mw[h, t] - beside_mw / len(reach) <= 0.5

    problem = sun_and_stores(48, power_mw=4)
    free_usd_yr = solve(problem).cost_usd_yr
    families = (*formulation.HOURLY_FAMILIES, (smooth_discharge, "stores"))
    monkeypatch.setattr(formulation, "HOURLY_FAMILIES", families)
    assert assert_optimal(solve(problem)) > 1.01 * free_usd_yr


@pytest.mark.parametrize("step_h", [0.5, 3])
@pytest.mark.parametrize(("cap_mw", "price"), [(5, 1000), (0, 1000), (20, 0)])
def test_prices_by_hand(step_h, cap_mw, price):
    """Nights need 10 MW, and to replace a tonne of gas costs 1000."""
    units = [renewable("sun", 20), firm("gas", 15, 50, co2_t_per_mwh=0.4), firm("clean", 15, 450)]
    case = replace(system([1, 10], units, sun=[1, 0]), step_h=step_h)
    policy = Policy(co2_cap_t_yr=4380 * cap_mw * 0.4)
    solution = solve_interior(Problem(case, policy, Ldes(1, 20, 1.0)))
    night_price = 50 + 0.4 * price
    assert solution.shadow_prices["co2"] == pytest.approx(price, rel=1e-3)
    assert solution.energy_price_usd_per_mwh[0] == pytest.approx([0, night_price], abs=1e-3)
    assert solution.slope_usd_per_mw_yr == pytest.approx(-4380 * night_price, rel=1e-5)
