import time
from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model import samples, whole
from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.benders.master import Master
from ldes_sweep.model.benders.simplex import chunks, merit_order
from ldes_sweep.model.benders.simplex.dispatcher import SimplexDispatcher
from ldes_sweep.model.benders.simplex.scouts import Scouts
from ldes_sweep.model.compiled.stencil import compile_by_stencil
from ldes_sweep.model.compiled.two_stage import split
from ldes_sweep.model.highs import SolveError, TimeLimitError
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.pools import reduced
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.execution.solving import solve_and_account
from tests.support.data import seeds
from tests.support.optimal import assert_optimal, assert_tangents_hold
from tests.support.systems import (
    crowded,
    firm,
    penalised,
    random_problem,
    renewable,
    resized,
    solve_fast,
    solve_slowly,
    store,
    system,
    wide_problem,
)


@pytest.mark.parametrize("seed", seeds(0, 150))
def test_random_system(seed):
    assert_optimal(solve_fast(random_problem(seed)))


@pytest.mark.parametrize("seed", seeds(0, 120))
def test_random_system_with_every_addition(seed):
    assert_optimal(solve_fast(wide_problem(seed)))


@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", [*seeds(200, 12), 1057])
def test_a_warm_solver_and_its_tangents_stay_right_across_powers_and_durations(seed, make):
    problem = resized(make(seed, hours=36), 0)
    solver = BendersCurve(problem)
    solutions = [solver.solve(resized(problem, mw), 1e-7, np.inf) for mw in (0, 2, 4, 60, 3, 0)]
    assert_tangents_hold(solutions)
    assert_optimal(solver.solve(resized(problem, 9, duration_h=5), 1e-7, np.inf))
    heir = BendersCurve(problem, solver.handover())
    assert_optimal(heir.solve(resized(problem, 7, duration_h=3), 1e-7, np.inf))


def test_an_heir_keeps_all_the_cuts_that_it_is_handed():
    solver = BendersCurve(problem := resized(random_problem(3, hours=24), 5))
    solver.solve(problem, 1e-7, np.inf)
    handover = replace(solver.handover(), cuts=solver.handover().cuts[:1] * 50)
    assert len(BendersCurve(problem, handover).handover().cuts) == 50


@pytest.mark.parametrize("seed", seeds(300, 4))
def test_a_first_guess_from_sampled_days_does_not_change_the_answer(seed, monkeypatch):
    monkeypatch.setattr(samples, "_SAMPLE_FROM_HOURS", 100)
    monkeypatch.setattr(samples, "_ALL_DAYS_FROM_HOURS", 200 if seed % 2 else 100)
    problem = resized(random_problem(seed, hours=180), 20)
    simpler = [(p.system.hours, p.system.step_h) for p in samples.simpler_problems(problem)]
    assert simpler == ([(24, 3)] if seed % 2 else [(24, 3), (180, 3)])
    assert_optimal(solve_fast(problem))


@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", seeds(320, 20))
def test_a_start_from_chunks_does_not_change_the_answer(seed, make, monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK_STEPS", 3 + seed % 5)
    assert chunks.chunk_count(61) > 8
    assert_optimal(solve_fast(make(seed, hours=61)))


@pytest.mark.parametrize("hard_for", ["sampled days", "long steps"])
def test_a_tight_budget_that_only_a_shortcut_cannot_meet(hard_for, monkeypatch):
    monkeypatch.setattr(samples, "_SAMPLE_FROM_HOURS", 100)
    monkeypatch.setattr(chunks, "_CHUNK_STEPS", 12)
    hour = np.arange(7 * 24)
    least, water = {
        "sampled days": (hour // 24 == 3, hour >= 0),
        "long steps": (hour % 2, hour % 2 == 0),
    }[hard_for]
    budget_mwh = 10 * np.minimum(least, water).sum() + 5
    limits = {"min_output": "least", "max_energy_mwh_yr": budget_mwh * 8760 / len(hour)}
    wind = renewable("wind", 50, status="candidate", invest_cost_per_mw_yr=1e5)
    units = [firm("hydro", 10, profile="water", **limits), firm("oil", 30, 90), wind]
    series = {"least": 1.0 * least, "water": 1.0 * water, "wind": (hour % 5) / 4}
    case = system(30 - hour / 10, units, **series)
    policy = Policy(build=frozenset({"renewable"}))
    assert_optimal(solve_fast(Problem(case, policy, Ldes(5, 10, 0.5))))


@pytest.mark.parametrize("seed", seeds(340, 4))
def test_a_start_from_another_efficiency_does_not_change_the_answer(seed, monkeypatch):
    monkeypatch.setattr(samples, "_SAMPLE_FROM_HOURS", 10)
    problem = resized(wide_problem(seed, hours=200), 20)
    solver = BendersCurve(problem)
    solver.solve(problem, 1e-7, np.inf)
    other = replace(problem, asset=replace(problem.ldes, efficiency=0.93))
    heir = BendersCurve(other, solver.guess())
    assert_optimal(heir.solve(other, 1e-7, np.inf))


@pytest.mark.parametrize("seed", seeds(400, 6))
def test_a_long_merit_order_with_close_costs(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(merit_order, "_MOST_NEAR", 2)
        monkeypatch.setattr(merit_order, "_MOST_JOINING", 1)
        monkeypatch.setattr(chunks, "_CHUNK_STEPS", 6)
    random = np.random.default_rng(seed)
    costs = [*random.uniform(5, 200, 25), *(50 + random.uniform(0, 1e-3, 5))]
    units = [firm(f"g{n}", 4, cost, reserve_factor=0.3) for n, cost in enumerate(costs)]
    hourly = {"wind": random.uniform(0, 1, 48)}
    stores = [store("battery", 10, 4, 0.999)]
    case = system(
        random.uniform(20, 120, 48), [*units, renewable("wind", 90)], stores, 0.2, **hourly
    )
    solver = BendersCurve(problem := Problem(case, Policy(), Ldes(0, 30, 0.9)))
    for power_mw in (0, 1, 2, 3, 4, 5, 15, 30):
        solution = solver.solve(resized(problem, power_mw), 1e-8, np.inf)
    assert_optimal(solution, 1e-8)


@pytest.mark.parametrize("seed", seeds(410, 8))
def test_scouts_for_a_long_merit_order_do_not_change_the_answer(seed, monkeypatch):
    monkeypatch.setattr(merit_order, "_MOST_NEAR", 2)
    monkeypatch.setattr(merit_order, "_MOST_JOINING", 4)
    settle, handed_on = Scouts.settle, []

    def watched(scouts, values):
        before, between = values.copy(), settle(scouts, values)
        handed_on.append((values != before).any())
        return between

    monkeypatch.setattr(Scouts, "settle", watched)
    random = np.random.default_rng(seed)
    units = [
        firm(f"g{n}", random.uniform(1, 7), random.uniform(5, 200), reserve_factor=n % 2 / 3)
        for n in range(40)
    ]
    units[::5] = [replace(unit, ramp_up=0.3, ramp_down=0.4) for unit in units[::5]]
    units[::7] = [replace(unit, co2_t_per_mwh=0.5) for unit in units[::7]]
    units.append(renewable("wind", 150))
    stores, wind = [store("battery", 10 + seed % 2 * 30, 4)], random.uniform(0, 1, 36)
    case = system(random.uniform(20, 150, 36), units, stores, 0.1, wind=wind)
    policy = Policy(co2_cap_t_yr=2e4 if seed % 3 == 0 else None)
    solver = BendersCurve(problem := Problem(case, policy, Ldes(0, 30, 0.9)))
    for power_mw in (0, 25, 45, 20):
        assert_optimal(solver.solve(resized(problem, power_mw), 1e-7, np.inf))
    assert any(handed_on)


@pytest.mark.parametrize("seed", seeds(420, 6))
def test_a_fleet_of_hundreds_shares_its_reserve_rows_and_keeps_the_answer(seed):
    problem = resized(crowded(wide_problem(seed, hours=20), 200), 0)
    solver = BendersCurve(problem)
    for power_mw in (0, 60, 20):
        solution = solver.solve(resized(problem, power_mw), 1e-7, np.inf)
    assert_optimal(solution)
    assert max(len(pool.blocks) for pool in solution.pools.reserves) >= 20


@pytest.mark.parametrize(("seed", "hours", "count"), [(1003, 36, 200), (6032, 24, 70)])
def test_resting_plants_that_clash_over_their_ramps_are_freed(seed, hours, count, monkeypatch):
    free, clashes = SimplexDispatcher._free_clashing_columns, []
    monkeypatch.setattr(
        SimplexDispatcher, "_free_clashing_columns", lambda *d: clashes.append(free(*d))
    )
    problem = resized(crowded(wide_problem(seed, hours), count), 0)
    solver = BendersCurve(problem)
    for power_mw in (0, 10, 60, 25, 5):
        solution = solver.solve(resized(problem, power_mw), 1e-6, np.inf)
    assert_optimal(solution, 1e-6)
    assert clashes


@pytest.mark.parametrize("seed", [917, 918])
def test_rows_that_spread_spare_rounds_and_do_not_change_the_answer(seed, monkeypatch):
    problem, with_spread, without = resized(wide_problem(seed, hours=96), 10), [], []
    assert_optimal(BendersCurve(problem, watcher=with_spread.append).solve(problem, 1e-7, np.inf))
    monkeypatch.setattr(SimplexDispatcher, "seek_feasibility", lambda _: None)
    BendersCurve(problem, watcher=without.append).solve(problem, 1e-7, np.inf)
    assert len(with_spread) < 0.7 * len(without)


@pytest.mark.parametrize("steps", [0, 3, 100])
def test_rows_spread_only_within_their_own_constraint(steps):
    case = system(np.arange(12), [firm("slow", 10, ramp_up=0.1, ramp_down=0.2)])
    lp = split(compile_by_stencil(problem := Problem(case), reduced(problem)), problem)
    ramp_up = np.flatnonzero(lp.row_sense != 0)[-22:-11]
    assert lp.row_hour[ramp_up].tolist() == list(range(1, 12))
    around = lp.rows_around(ramp_up[[1, 10]], steps)
    expected = [row for n, row in enumerate(ramp_up) if min(abs(n - 1), 10 - n) <= steps]
    assert np.flatnonzero(around).tolist() == expected


def test_only_like_units_are_merged():
    units = [renewable("sun", 5), renewable("wind", 5), renewable("dear", 5, 3, profile="sun")]
    units += [firm(f"slow{n}", 5 + n, 9, ramp_up=ramp) for n, ramp in enumerate((0.1, 0.1, 0.2))]
    stores = [store(f"s{n}", 4, 4, min_soc_mwh=floor) for n, floor in enumerate((0, 0, 2))]
    case = system([9, 1], [*units, firm("nothing", 0, 1)], stores, sun=[0, 1], wind=[1, 0])
    pools = reduced(Problem(case))
    merged = [[part.unit.name for part in block.parts] for block in pools.blocks]
    assert merged == [["sun", "wind"], ["dear"], ["slow0", "slow1"], ["slow2"]]
    assert [[unit.name for unit in pool.units] for pool in pools.stores] == [["s0", "s1"], ["s2"]]


@pytest.mark.parametrize("ramp_up", [1.0, 0.5])
def test_units_that_a_yearly_limit_tells_apart_are_not_merged(ramp_up):
    policy = Policy(clean_share=CleanShare(("hydro", "oil"), 0.7))
    units = [firm(name, 5, 10, ramp_up=ramp_up) for name in ("hydro", "import")]
    solution = solve_fast(Problem(system([10, 10], [*units, firm("oil", 5, 100)]), policy))
    assert solution.cost_usd_yr == pytest.approx(8760 * (8 * 10 + 2 * 100))


def scaled(problem, factor):
    case = problem.system
    generators = [replace(unit, capacity_mw=unit.capacity_mw * factor) for unit in case.generators]
    sizes = ("power_mw", "initial_power_mw", "min_soc_mwh")
    stores = [
        replace(u, **{size: getattr(u, size) * factor for size in sizes}) for u in case.stores
    ]
    case = replace(case, demand_mw=case.demand_mw * factor, generators=generators, stores=stores)
    return resized(replace(problem, system=case), problem.ldes.power_mw * factor)


@pytest.mark.parametrize("factor", [1e-3, 1e3])
@pytest.mark.parametrize("seed", seeds(500, 5))
def test_cost_scales_with_the_system(seed, factor):
    problem = resized(random_problem(seed, hours=24), 10)
    expected = factor * solve_slowly(problem).cost_usd_yr
    assert solve_fast(scaled(problem, factor)).cost_usd_yr == pytest.approx(expected, rel=3e-7)


@pytest.mark.parametrize("seed", seeds(600, 20))
def test_vanishing_availability_and_a_huge_penalty(seed):
    problem = resized(random_problem(seed, hours=24), 10)
    series = {**problem.system.series, "sun": np.maximum(problem.system.series["sun"], 1e-12)}
    case = replace(problem.system, series=series, imbalance_cost_per_mwh=1e9)
    assert_optimal(solve_fast(replace(problem, system=case), 1e-6), 1e-6)


@pytest.mark.parametrize("penalty", [1e3, 1e5, 1e7, 1e9])
@pytest.mark.parametrize("seed", seeds(620, 6))
def test_any_penalty_along_a_curve_that_starts_short(seed, penalty):
    problem = penalised(resized(wide_problem(seed, hours=24), 0), penalty)
    solver = BendersCurve(problem)
    for power_mw in (0, 30, 300, 5):
        assert_optimal(solver.solve(resized(problem, power_mw), 1e-6, np.inf), 1e-6)


def test_a_fallback_gives_the_optimum_and_says_so(monkeypatch):
    def fail(*_):
        raise SolveError("trouble")

    monkeypatch.setattr(BendersCurve, "solve", fail)
    outcome = solve_and_account(Solver(Settings()), problem := random_problem(1, hours=24), False)
    assert outcome.system_cost_usd_yr == pytest.approx(solve_slowly(problem).cost_usd_yr, rel=1e-6)
    assert "the benders method failed (trouble), so it was solved as one program" in outcome.message


@pytest.mark.parametrize("tolerance", [1e-6, 1e-9])
@pytest.mark.parametrize("seed", range(3))
def test_the_interior_point_path(seed, tolerance, monkeypatch):
    problem = wide_problem(seed, hours=48)
    monkeypatch.setattr(whole, "_INTERIOR_POINT_FROM_ROWS", 0)
    solution = whole.solve_reference(problem, tolerance)
    monkeypatch.undo()
    assert_optimal(solution, tolerance)


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_the_marginal_value_at_zero_does_not_depend_on_the_tolerance(seed):
    problem, step_mw = resized(random_problem(seed, hours=48), 0), 0.01
    saving = solve_slowly(problem).cost_usd_yr - solve_slowly(resized(problem, step_mw)).cost_usd_yr
    solver = Solver(Settings(tolerance=1e-2))
    value = -solver.first_step(problem).slope_usd_per_mw_yr
    assert value == pytest.approx(saving / step_mw, rel=0.01, abs=1)


@pytest.mark.parametrize("method", ["fast", "reference"])
def test_an_unfinished_solve_is_never_returned(method):
    with pytest.raises(TimeLimitError):
        Solver(Settings(method, time_limit_s=1e-9)).solve(random_problem(1, hours=24))


def test_the_master_stops_at_the_time_limit_too(monkeypatch):
    add, rounds = Master.add, []

    def add_until_too_late(master, cuts):
        add(master, cuts)
        monkeypatch.setattr(time, "monotonic", lambda: deadline)

    monkeypatch.setattr(Master, "add", add_until_too_late)
    problem, deadline = random_problem(1, hours=24), time.monotonic() + 1e3
    with pytest.raises(TimeLimitError):
        BendersCurve(problem, watcher=rounds.append).solve(problem, 1e-7, deadline)
    assert not rounds
