"""The price of a limit that allows nothing, or next to nothing, is what easing it saves."""

from dataclasses import replace

import pytest

from ldes_sweep.model import solver
from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.constraints import Constraint, Term
from ldes_sweep.model.highs import SolveError
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.period_accounts import constraint_rows
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.systems import EVERYTHING, coupled_problem, firm, renewable, solve_slowly, system

methods = pytest.mark.parametrize("method", ["reference", "benders", "interior"])


def sun_or_gas(policy, step_h=1.0):
    """A MWh at night costs 80 from gas, or 200 from the sun: two go into the store, at 100 each."""
    sun = renewable("sun", 999, status="candidate", invest_cost_per_mw_yr=100 * 4380)
    case = system([0, 10], [sun, firm("gas", 20, 80, co2_t_per_mwh=0.4)], sun=[1, 0])
    return Problem(
        replace(case, step_h=step_h), replace(policy, build=EVERYTHING), Ldes(30, 50, 0.5)
    )


@methods
@pytest.mark.parametrize("step_h", [1, 3])
@pytest.mark.parametrize("cap_t_yr", [0, 0.01, 4])
def test_a_cap_of_nothing(method, cap_t_yr, step_h):
    solution = Solver(Settings(method)).solve(sun_or_gas(Policy(co2_cap_t_yr=cap_t_yr), step_h))
    assert solution.shadow_prices["co2"] == pytest.approx(120 / 0.4, rel=1e-2)
    assert solution.cost_usd_yr == pytest.approx(200 * 43_800 - 300 * cap_t_yr, rel=1e-6)


@methods
@pytest.mark.parametrize("share", [1, 0.99999, 0.9999, 0.999])
def test_a_share_of_all_or_nearly_all(method, share):
    problem = sun_or_gas(Policy(clean_share=CleanShare(("sun",), share)))
    prices = Solver(Settings(method)).solve(problem).shadow_prices
    assert prices["clean"] == pytest.approx(120, rel=1e-2)


@methods
def test_to_ease_one_of_two_limits_that_each_bar_gas_saves_nothing(method):
    problem = sun_or_gas(Policy(co2_cap_t_yr=0, clean_share=CleanShare(("sun",), 1)))
    prices = Solver(Settings(method)).solve(problem).shadow_prices
    assert prices == pytest.approx({"co2": 0, "clean": 0}, abs=1e-3)


@methods
@pytest.mark.parametrize("store_mw", [0, 19.9999])
def test_a_limit_that_is_missed_by_however_little_has_its_penalty_for_a_price(method, store_mw):
    problem = sun_or_gas(Policy(co2_cap_t_yr=0)).at(store_mw)
    problem = replace(problem, system=replace(problem.system, co2_excess_cost_per_t=2000))
    solution = Solver(Settings(method, 1e-7)).solve(problem)
    assert solution.shadow_prices["co2"] == pytest.approx(2000, rel=1e-2)


@methods
@pytest.mark.parametrize(
    ("cost_per_mwh", "sense", "mwh_yr", "price"),
    [
        (0, "at_most", 0, 80),
        (0, "at_most", 15_000, 80),
        (0, "at_most", 50_000, 0),
        (200, "at_most", 10, 0),
        (200, "at_least", 500, 120),
    ],
)
def test_a_small_unit_in_a_large_system(method, cost_per_mwh, sense, mwh_yr, price):
    case = system([40_000, 50_000], [firm("gas", 60_000, 80), firm("small", 5, cost_per_mwh)])
    own = Constraint("own", (Term("energy_mwh", (("generators", "small"),)),), sense, (mwh_yr,))
    solution = Solver(Settings(method)).solve(Problem(case, Policy(constraints=(own,))))
    assert solution.period_prices["constraint own"][0] == pytest.approx(price, rel=2e-2, abs=1e-6)


@methods
@pytest.mark.parametrize("mwh_yr", [0, 5, 500])
def test_an_equality(method, mwh_yr):
    own = Constraint("own", (Term("energy_mwh", (("generators", "gas"),)),), "equal", (mwh_yr,))
    solution = Solver(Settings(method)).solve(sun_or_gas(Policy(constraints=(own,))))
    (row,) = constraint_rows(solution, share_out(solution))
    assert row["shadow_price"] == pytest.approx(120, rel=1e-2)


@methods
@pytest.mark.parametrize("seed", [11, 66, 83, 84])
def test_it_is_the_slope_of_the_cost_where_hourly_prices_are_not_unique(method, seed):
    problem = coupled_problem(seed, 12)
    problem = replace(problem, policy=replace(problem.policy, co2_cap_t_yr=0.0))
    solved = (solution := Solver(Settings(method)).solve(problem)).problem
    looser = replace(solved, policy=replace(solved.policy, co2_cap_t_yr=10.0))
    saved_usd_yr = solve_slowly(solved).cost_usd_yr - solve_slowly(looser).cost_usd_yr
    assert solution.shadow_prices["co2"] == pytest.approx(saved_usd_yr / 10, rel=1e-2)


@methods
def test_it_is_read_before_the_dearest_few_tonnes_are_used_up(method):
    """Gas could only replace 2 kW of oil in one step of 100, which is 70 kg a year."""
    plants = [firm("sun", 10), firm("oil", 5, 5000), firm("gas", 20, 80, co2_t_per_mwh=0.4)]
    problem = Problem(system([10] * 99 + [10.002], plants), Policy(co2_cap_t_yr=0))
    problem = replace(
        problem,
        system=replace(problem.system, imbalance_cost_per_mwh=1e4, co2_excess_cost_per_t=1e5),
    )
    solution = Solver(Settings(method)).solve(problem)
    assert solution.shadow_prices["co2"] == pytest.approx(4920 / 0.4, rel=1e-2)


def test_a_budget_of_nothing_in_a_problem_that_counts_as_large(monkeypatch):
    monkeypatch.setattr("ldes_sweep.model.methods._SMALL_BELOW_VARIABLES", 0)
    case = system([40, 50], [firm("gas", 60, 80), firm("dam", 5, max_energy_mwh_yr=0.0)])
    solution = Solver(Settings("interior")).solve(Problem(case))
    assert solution.period_prices["budget of dam"] == pytest.approx([80], rel=1e-2)


def test_it_is_said_if_the_eased_problem_fails(monkeypatch):
    def unless_eased(problem, tolerance, deadline):
        if problem.policy.eased_limit:
            raise SolveError("it stalled")
        return solve_slowly(problem)

    monkeypatch.setattr(solver, "solve_reference", unless_eased)
    solution = Solver(Settings("reference")).solve(sun_or_gas(Policy(co2_cap_t_yr=0)))
    assert "'co2_cap_t_yr' may be too high, since it stalled" in solution.caveats[0]
