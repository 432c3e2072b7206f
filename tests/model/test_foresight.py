"""A fixed fleet, run through a rolling window."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.adequacy.foresight import LimitedForesight
from ldes_sweep.model.adequacy.rolling import Rolling
from ldes_sweep.model.causes import firm_needs
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.pools import reduced
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.data import seeds
from tests.support.held import held_problem
from tests.support.systems import firm, renewable, store, system

DAY = [50] * 18 + [100] * 6


def operated(problem, foresight_h, fill_level, method="reference", prices=()):
    perfect = Solver(Settings(method, 1e-7)).solve(problem)
    limited = LimitedForesight(perfect, foresight_h, prices).operated(fill_level, math.inf)
    return perfect, *limited


@pytest.mark.parametrize("seed", seeds(0, 120))
def test_it_never_costs_less_than_perfect_foresight(seed):
    problem, method = held_problem(seed), ("reference", "benders", "interior")[seed % 3]
    foresight_h = (2 + seed % 5) * problem.system.timeline.length_h.max()
    try:
        perfect, limited, _ = operated(problem, foresight_h, seed % 4 / 3, method)
    except InfeasibleError:
        case = problem.system
        assert firm_needs(problem) or any(unit.must_run for unit in case.generators)
        return
    assert limited.cost_usd_yr >= perfect.cost_usd_yr - 1e-6 * abs(perfect.cost_usd_yr) - 1


@pytest.mark.parametrize("changed_from", [12, 40, 77])
def test_no_decision_uses_what_lies_beyond_its_window(changed_from):
    """A window of 12 hours starts every 6, so the steps that it keeps see at most 12 ahead."""

    def dispatch(later_seed):
        now, later = (
            np.random.default_rng(seed).uniform(0, 1, (3, 96)) for seed in (0, later_seed)
        )
        demand, wind, price = np.where(np.arange(96) < changed_from, now, later)
        demand[0] = 1  # The peak is only the solver's unit of power.
        plants = [firm("gas", 60, "price", ramp_up=0.3), renewable("wind", 120)]
        plants.append(firm("lake", 20, 5, max_energy_mwh_yr=3e4))
        stores = [store("short", 15, 2, 0.9), store("long", 20, 30, 0.5)]
        case = system(50 + 70 * demand, plants, stores, 0.1, wind=wind, price=20 + 200 * price)
        prices = {"budget of lake": np.full(96, 100.0)}
        return Rolling(Problem(case), reduced(Problem(case)), 12, prices).dispatch(0.6)

    first, second, unaware = dispatch(1), dispatch(2), (changed_from - 6) // 6 * 6
    assert (first[:unaware] == second[:unaware]).all()
    assert (first[unaware : changed_from + 6] != second[unaware : changed_from + 6]).any()


@pytest.mark.parametrize(
    ("fill_level", "gas_mwh", "unserved_mwh"), [(0, 28 * 80 + 4 * 100 + 40, 40), (1, 2640 + 80, 0)]
)
def test_the_fill_level_by_hand(fill_level, gas_mwh, unserved_mwh):
    """The peak needs 80 MWh. Unprepared, two hours' warning are left to store 20 MW in each."""
    case = system([80] * 12 + [120] * 4 + [80] * 16, [firm("gas", 100, 10)], [store("s", 20, 4)])
    perfect, limited, operation = operated(Problem(case), 4, fill_level)
    assert perfect.cost_usd_yr == pytest.approx(10 * 2720 * 8760 / 32)
    assert operation.unserved_mw.sum() == pytest.approx(unserved_mwh, abs=1e-6)
    assert limited.cost_usd_yr == pytest.approx((10 * gas_mwh + 1000 * unserved_mwh) * 8760 / 32)


@pytest.mark.parametrize("method", ["reference", "benders", "interior"])
def test_charge_that_is_not_given_back_is_paid_for(method):
    """The battery starts full and ends empty. Its 20 MWh would take 25 of gas to put back."""
    case = system([50, 50, 50, 50, 120, 120], [firm("gas", 100, 10)], [store("s", 20, 1, 0.8)])
    case = replace(case, generators=(*case.generators, firm("oil", 50, 90)))
    perfect, limited, _ = operated(Problem(case), 4, 0, method)
    assert perfect.cost_usd_yr == pytest.approx((10 * 425 + 90 * 20) * 8760 / 6)
    assert limited.cost_usd_yr == pytest.approx(perfect.cost_usd_yr, rel=1e-5)


@pytest.mark.parametrize(("cap_t_yr", "cheap_coal_mwh"), [(1000, 400), (0, 0)])
def test_a_cap_enters_as_the_plans_price_or_if_it_is_zero_as_its_penalty(cap_t_yr, cheap_coal_mwh):
    plants = [firm("coal", 100, 10, co2_t_per_mwh=1), firm("clean", 100, 30)]
    problem = Problem(system([50] * 8, plants), Policy(co2_cap_t_yr=cap_t_yr))
    for price, coal_mwh in ((15, cheap_coal_mwh), (25, 0), (1e4, 0)):
        _, _, operation = operated(problem, 2, 0, prices=(("co2_cap_t_yr", None, price),))
        assert operation.generators[0].output_mw.sum() == pytest.approx(coal_mwh)
        assert not operation.unserved_mw.any()


@pytest.mark.parametrize("price", [49, 0])
def test_a_budget_is_paced_and_keeps_what_its_least_output_needs(price):
    """At 49 the lake ties with gas in every hour. At 0 it would be spent at once."""
    lake = firm("lake", 40, 1, min_output=0.1, max_energy_mwh_yr=130_000)
    problem = Problem(system(DAY * 14, [firm("gas", 120, 50), lake]))
    prices = (("max_energy_mwh_yr of lake", None, price),)
    perfect, limited, _ = operated(problem, 24, 0, prices=prices)
    assert limited.cost_usd_yr == pytest.approx(perfect.cost_usd_yr)


def test_a_cap_is_kept_where_two_plants_tie_at_its_price():
    plants = [firm("coal", 100, 10, co2_t_per_mwh=1), firm("clean", 100, 30)]
    problem = Problem(system(DAY * 4, plants), Policy(co2_cap_t_yr=200_000))
    perfect, limited, _ = operated(problem, 12, 0, prices=(("co2_cap_t_yr", None, 20),))
    assert limited.cost_usd_yr == pytest.approx(perfect.cost_usd_yr)


def test_a_store_fills_in_time_for_a_later_floor():
    stores, floor = [store("s", 10, 50, 0.5, min_fill="floor")], [0] * 100 + [0.9] * 44
    problem = Problem(system(DAY * 6, [firm("gas", 100, 50)], stores, floor=floor))
    _, _, operation = operated(problem, 12, 0.2)
    assert operation.stores[0].soc_mwh[100:].min() == pytest.approx(450)
    assert not operation.unserved_mw.any()


def test_a_start_that_spares_a_shortfall_is_paid_for_and_said():
    case = system([110] * 6, [firm("gas", 100, 10)], [store("s", 20, 1)])
    perfect, limited, operation = operated(Problem(case), 4, 0)
    assert operation.unserved_mw.sum() == pytest.approx(40)
    assert limited.cost_usd_yr == pytest.approx(perfect.cost_usd_yr)
    assert "stores end 29,200 MWh a year below their start" in limited.caveats[0]
