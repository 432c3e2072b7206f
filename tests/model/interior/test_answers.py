"""An interior optimum reads as a vertex does, and a failure says what happened."""

from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.highs import LinearSolver, SolveError, TimeLimitError
from ldes_sweep.model.interior import convergence, crossover, point_solver, predictor_corrector
from ldes_sweep.model.interior.curve import InteriorCurve
from ldes_sweep.model.interior.predictor_corrector import PredictorCorrector
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.execution.solving import solve_and_account
from tests.support.optimal import assert_optimal
from tests.support.systems import (
    EVERYTHING,
    firm,
    renewable,
    resized,
    solve_interior,
    solve_slowly,
    store,
    system,
    wide_problem,
    zonal,
)


@pytest.fixture
def wasteful():
    """Sun is spilled every day, so losses are free. Only the cheap battery is worth building."""
    new = {"status": "candidate", "zone": "b", "max_duration_h": np.inf}
    units = [
        renewable("sun", 200, zone="a"),
        firm("oil", 10, 100, zone="b"),
        firm("reactor", np.inf, 5, zone="b", status="candidate", invest_cost_per_mw_yr=2e6),
        store(
            "cheap",
            np.inf,
            0,
            0.8,
            energy_cost_per_mwh_yr=1e3,
            charge_power_cost_per_mw_yr=1e3,
            **new,
        ),
        store(
            "dear",
            np.inf,
            0,
            0.9,
            energy_cost_per_mwh_yr=1e5,
            charge_power_cost_per_mw_yr=1e3,
            **new,
        ),
    ]
    line = Line("link", "a", "b", 100, loss=0.05, max_new_mw=50, invest_cost_per_mw_yr=1e3)
    case = zonal({"a": [0] * 96, "b": [10] * 96}, units, [line], sun=np.arange(96) % 24 < 12)
    return Problem(case, Policy(build=EVERYTHING | {"lines"}), Ldes(2, 100, 0.5))


def test_nothing_is_built_or_moved_in_vain(wasteful):
    operation = share_out(solve_interior(wasteful, 1e-6))
    sizes = {run.unit.name: run for run in operation.units}
    dear, cheap, (line,) = sizes["dear"], sizes["cheap"], operation.lines
    assert (dear.capacity_mw, dear.energy_mwh, dear.charge_power_mw) == (0, 0, 0)
    assert sizes["reactor"].capacity_mw == line.built_mw == 0
    assert cheap.capacity_mw == pytest.approx(cheap.output_mw.max())
    assert max(np.minimum(run.charge_mw, run.output_mw).max() for run in operation.stores) < 1e-8
    assert np.minimum(line.flow_mw, line.reverse_flow_mw).max() < 1e-8
    assert not operation.unserved_mw.any()


def test_charging_with_discharging_stays_where_it_lowers_the_cost():
    case = system(
        [1] * 48, [renewable("wind", 50, -20)], [store("battery", 10, 1, 0.5)], wind=[1] * 48
    )
    solution = solve_interior(Problem(case))
    assert solution.cost_usd_yr == pytest.approx(-20 * 8760 * (1 + 10 - 5))
    assert solution.hourly["discharge_mw"].mean() == pytest.approx(5)


def test_where_crossover_failed_is_said(wasteful, monkeypatch):
    monkeypatch.setattr(crossover.Crossover, "_solve", lambda *_: None)
    monkeypatch.setattr(point_solver, "_TRACE_RULES", ())
    outcome = solve_and_account(Solver(Settings("interior")), wasteful, False)
    assert (outcome.status, outcome.solved_by) == ("optimal", "interior")
    assert "traces of unbuilt candidates could not be cleared" in outcome.message
    assert "crossover found no vertex within the gap in 100 % of the steps" in outcome.message
    assert max(row["simultaneous_mwh_yr"] for row in outcome.generation) > 1e-3


def test_a_stretch_that_runs_out_of_pivots_is_solved_again_without_a_limit(wasteful, monkeypatch):
    monkeypatch.setattr(crossover, "_MOST_PIVOTS_A_COLUMN", 0)
    outcome = solve_and_account(Solver(Settings("interior")), wasteful, False)
    assert (outcome.solved_by, outcome.message) == ("interior", None)
    assert max(row["simultaneous_mwh_yr"] for row in outcome.generation) < 1e-6


def test_a_stall_falls_back_and_says_so(wasteful, monkeypatch):
    monkeypatch.setattr(PredictorCorrector, "step", lambda *_: None)
    outcome = solve_and_account(Solver(Settings("interior")), wasteful, False)
    assert outcome.system_cost_usd_yr == pytest.approx(solve_slowly(wasteful).cost_usd_yr)
    assert outcome.solved_by == "whole"
    assert "the interior method failed (it made no progress in 30 iterations)" in outcome.message


def test_a_candidate_that_pays_without_end_is_named():
    unit = renewable("wind", np.inf, -2000, status="candidate", invest_cost_per_mw_yr=1)
    problem = Problem(system([1, 2], [unit], wind=[1, 1]), Policy(build=EVERYTHING))
    with pytest.raises(SolveError, match="more of 'wind' still pays"):
        solve_interior(problem)


def test_the_time_limit_stops_it_between_iterations(wasteful, monkeypatch):
    gaps = []

    def check(_):
        if len(gaps) == 3:
            raise TimeLimitError("the time limit was reached")

    monkeypatch.setattr(convergence, "check_deadline", check)
    outcome = solve_and_account(Solver(Settings("interior"), None, gaps.append), wasteful, False)
    assert (outcome.status, outcome.system_cost_usd_yr) == ("time_limit", None)
    assert len(gaps) == 3


def test_a_store_whose_energy_is_free_gets_only_what_it_uses(wasteful):
    cheap, dear = wasteful.system.stores
    stores = replace(cheap, energy_cost_per_mwh_yr=0), dear
    problem = replace(wasteful, system=replace(wasteful.system, stores=stores), asset=None)
    run = share_out(solve_interior(problem, 1e-6)).stores[0]
    assert run.energy_mwh == pytest.approx(120, rel=1e-4)


def test_a_stretch_whose_kept_basis_has_gathered_rounding_is_solved_afresh(wasteful, monkeypatch):
    values, used = LinearSolver.values, set()

    def drifting(solver):
        error = 1e-4 * (solver in used)
        used.add(solver)
        return values(solver) + error

    expected_usd_yr = solve_slowly(wasteful).cost_usd_yr
    monkeypatch.setattr(LinearSolver, "values", drifting)
    solution = solve_interior(wasteful, 1e-6)
    assert (solution.cost_usd_yr, solution.caveats) == (pytest.approx(expected_usd_yr), ())


def test_a_path_whose_bold_steps_lead_nowhere_starts_again_with_careful_ones(wasteful, monkeypatch):
    monkeypatch.setattr(predictor_corrector, "_BOLD_REACH", 0)
    assert_optimal(solve_interior(wasteful, 1e-6), 1e-6)


def test_a_warm_start_that_stalls_is_given_up_with_its_choice_of_candidates(wasteful, monkeypatch):
    solver, converge, held = InteriorCurve(wasteful), point_solver.PointSolver._converge, []
    solver.solve(wasteful, 1e-6, np.inf)

    def stalling_once(self, limits, starts, *more):
        held.append((len(starts), (limits.lower == limits.upper).sum()))
        if len(held) == 1:
            raise convergence.StallError
        return converge(self, limits, starts, *more)

    monkeypatch.setattr(point_solver.PointSolver, "_converge", stalling_once)
    assert_optimal(solver.solve(wasteful.at(3), 1e-6, np.inf), 1e-6)
    (warm_starts, held_when_warm), (_, held_afresh) = held[:2]
    assert warm_starts == 1
    assert held_afresh < held_when_warm


def test_guessed_sizes_that_stall_are_given_up_for_a_plain_cold_start(wasteful, monkeypatch):
    solver, method, guessed = InteriorCurve(wasteful), point_solver.PredictorCorrector, []
    solver.solve(wasteful, 1e-6, np.inf)

    def stalling_if_guessed(restriction, stride, start):
        if not start.iterate.columns:
            guessed.append(bool(start.iterate.decisions))
            if guessed[-1]:
                raise convergence.StallError
        return method(restriction, stride, start)

    monkeypatch.setattr(point_solver, "PredictorCorrector", stalling_if_guessed)
    assert_optimal(solver.solve(wasteful.at(9), 1e-6, np.inf), 1e-6)
    assert guessed == [True, False]


def test_a_store_whose_power_is_taken_for_a_trace_is_kept_whole(wasteful, monkeypatch):
    traces = point_solver.traces

    def mistaken(*arguments):
        at_lower, at_upper = traces(*arguments)
        at_lower[power] = True
        return at_lower, at_upper

    solver = InteriorCurve(wasteful)
    power = solver._prepared.lp.layout.decisions.index(("store_built_mw", "cheap"))
    monkeypatch.setattr(point_solver, "traces", mistaken)
    solution = solver.solve(wasteful, 1e-6, np.inf)
    assert_optimal(solution, 1e-6)
    assert (solution.caveats, solution.decisions["store_built_mw", "dear"]) == ((), 0)


def test_the_slope_is_close_even_where_penalties_make_the_gap_wide():
    """Any duals within the gap prove the cost, but only central ones have the true slope."""
    problem = wide_problem(22, hours=30)
    problem = resized(problem, 0.6 * problem.system.size_mw, efficiency=0.33)
    assert solve_interior(problem, 1e-6).slope_usd_per_mw_yr == pytest.approx(
        solve_slowly(problem).slope_usd_per_mw_yr, rel=2e-3
    )
