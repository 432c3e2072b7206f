import pyomo.environ as pyo
import pytest

from ldes_sweep.model.economics import Finance, frontier, value_of
from ldes_sweep.model.formulation import build_model
from ldes_sweep.model.formulation.budget import maximise_opportunity_value
from ldes_sweep.model.pools import unit_by_unit
from tests.support.systems import random_problem, resized, solve_fast


@pytest.mark.parametrize(
    ("saving_usd_yr", "power_gw", "usd_per_kw"), [(558.93e6, 17, 512.54), (7.67e6, 8.7, 13.74)]
)
def test_the_papers_own_figures(saving_usd_yr, power_gw, usd_per_kw):
    value = value_of(saving_usd_yr, power_gw, 100, Finance())
    assert value.boundary_cost_usd_per_kw == pytest.approx(usd_per_kw, abs=0.01)
    assert value.boundary_cost_usd_per_kwh == pytest.approx(usd_per_kw / 100, abs=1e-4)


def test_an_overrun_is_a_negative_boundary_cost():
    value = value_of(-4e6, 2, 10, Finance(0, 5))
    assert value.budget_overrun_usd_yr == 4e6
    assert (value.boundary_cost_usd_per_kw_yr, value.boundary_cost_usd_per_kw) == (-2, -10)


def test_no_power_has_no_boundary_cost():
    value = value_of(5.0, 0, 10, Finance())
    assert value.boundary_cost_usd_per_kw is None


@pytest.mark.parametrize("margin_usd_yr", [-3e5, 2e5])
@pytest.mark.parametrize("seed", range(4))
def test_the_papers_form_agrees_with_cost_minimisation(seed, margin_usd_yr):
    problem = resized(random_problem(seed, hours=12), 25)
    cost_usd_yr = solve_fast(problem, 1e-9).cost_usd_yr
    budget_usd_yr = cost_usd_yr + margin_usd_yr
    ours = value_of(margin_usd_yr, 0.025, 1, Finance())

    model = build_model(problem, unit_by_unit(problem))
    maximise_opportunity_value(model, budget_usd_yr)
    pyo.SolverFactory("highs").solve(model)
    expected = max(0, 1000 * ours.boundary_cost_usd_per_kw_yr)
    assert model.boundary_cost_usd_per_mw_yr.value == pytest.approx(expected, abs=0.5)
    assert model.overrun_usd_yr.value == pytest.approx(ours.budget_overrun_usd_yr, abs=10)


def test_the_frontier_by_hand():
    """The 50-hour line lies below the other two, and a peak below zero pays nowhere."""
    ends = frontier({100: 1000, 50: 600, 10: 550, 1: -5})
    assert ends == [(100, 0, 1000), (100, 5, 500), (10, 5, 500), (10, 55, 0)]
