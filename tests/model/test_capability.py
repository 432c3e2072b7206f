"""The least unserved energy of a fixed fleet, and the load that it carries."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.adequacy.bare_fleet import for_adequacy
from ldes_sweep.model.adequacy.capability import capability
from ldes_sweep.model.adequacy.least_unserved import LeastUnserved
from ldes_sweep.model.adequacy.outages import Histories
from ldes_sweep.model.components import Converter, Line, Zone
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.problem import Problem
from tests.support.data import seeds
from tests.support.held import held_problem
from tests.support.systems import firm, renewable, solve_slowly, store, system, zonal

DAY = [50] * 18 + [100] * 6


def carried(case, share=0.0, histories=None):
    return capability([(for_adequacy(Problem(case)), histories)], share, math.inf)


def credits(found):
    return {name: np.mean(own) for name, own in found.marginal_credits.items()}


def by_the_reference(problem):
    """Each zone gets an export of its own to dump into, so only unserved energy has a cost."""
    case = problem.system
    dumps = [firm(f"dump {z}", 1e6, kind="export", zone=z) for z in case.demands_mw]
    case = replace(case, generators=(*case.generators, *dumps))
    return solve_slowly(replace(problem, system=case)).cost_usd_yr


def least_unserved_mwh_yr(problem):
    dispatch = LeastUnserved(problem, True, math.inf)
    return problem.system.yearly_mwh(dispatch.unserved_mw(next(dispatch.plants.supplies(None))))


@pytest.mark.parametrize("seed", seeds(0, 120))
def test_random_fleets_agree_with_the_reference(seed):
    problem = for_adequacy(held_problem(seed))
    case = problem.system
    plants = tuple(u for u in case.generators if u.kind != "export")
    problem = replace(problem, system=replace(case, generators=plants))
    try:
        expected = by_the_reference(problem)
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            least_unserved_mwh_yr(problem)
        return
    assert least_unserved_mwh_yr(problem) == pytest.approx(expected, rel=2e-4, abs=1e-2)


@pytest.mark.parametrize("seed", seeds(0, 24))
def test_leaving_out_calm_steps_changes_nothing(seed):
    """A slow store needs far more than a day between two events, and a budget joins them all."""
    random = np.random.default_rng(seed)
    demand_mw = random.uniform(60, 99, 2000)
    for start in random.integers(0, 2000, 3):
        demand_mw[start : start + random.integers(2, 14)] = random.uniform(110, 160)
    stores = [store("short", 20, 2, 0.9), store("long", 25, 15, random.choice([0.01, 0.1, 0.5]))]
    plants = [firm("gas", 100), firm("lake", 10, max_energy_mwh_yr=random.choice([0, 200.0]))]
    problem = for_adequacy(Problem(system(demand_mw, plants, stores)))
    expected = by_the_reference(problem)
    assert least_unserved_mwh_yr(problem) == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_a_store_serves_for_as_long_as_it_can():
    case = system([0, 0, 0, 110, 110, 110, 110], [firm("gas", 100)], [store("s", 50, 0.5)])
    dispatch = LeastUnserved(for_adequacy(Problem(case)), True, math.inf)
    unserved_mw = dispatch.unserved_mw(next(dispatch.plants.supplies(None)))
    assert unserved_mw == pytest.approx([0, 0, 0, 0, 0, 5, 10])
    assert dispatch.fullest_mwh()[2:, 0] == pytest.approx([25, 15, 5, 0, 0], abs=1e-5)


@pytest.mark.parametrize("share", [0, 2e-5, 0.01])
def test_a_plant_that_never_fails_has_a_credit_of_one(share):
    failing = firm("gas", 130, forced_outage_rate=0.1, unit_size_mw=10.0, mean_repair_h=5.0)
    histories, stores = Histories(0, "", range(8)), [store("s", 10, 2, 0.8)]
    before, after = (
        carried(system(DAY * 10, [failing, firm("sure", mw)], stores), share, histories)
        for mw in (0, 7)
    )
    assert after.added_load_mw - before.added_load_mw == pytest.approx(7, abs=1e-4)
    assert credits(after)["sure"] == pytest.approx(1)
    assert credits(after)["gas"] == pytest.approx(0.9)


@pytest.mark.parametrize(("power_mw", "added_mw", "marginal"), [(6, 4, 4 / 6), (90, 25, 0)])
def test_a_stores_credit_by_hand(power_mw, added_mw, marginal):
    """Four hours of energy spread over a peak of six, until the night cannot refill it.

    Then 18 hours of 50 - L give 6 hours of L, at an efficiency of a third.
    """
    found = carried(system(DAY, [firm("gas", 100)], [store("s", power_mw, 4, 1 / 3)]))
    assert found.added_load_mw == pytest.approx(added_mw)
    assert credits(found)["s"] == pytest.approx(marginal, abs=1e-9)


def test_the_load_may_be_negative_and_the_standard_is_of_the_original_demand():
    sun = [1] * 21 + [0] * 3
    found = carried(system(DAY, [firm("gas", 70), renewable("sun", 0)], sun=sun), 0.01)
    assert found.added_load_mw == pytest.approx(-30 + 0.01 * sum(DAY) / 6)
    assert credits(found) == pytest.approx({"gas": 1, "sun": 0.5})


def test_the_load_is_spread_by_demand_and_a_line_can_hold_it_back():
    plants = [firm("gas", 1000, zone="north"), firm("oil", 20, zone="south")]
    case = zonal(
        {"north": [90, 90], "south": [20, 40]}, plants, [Line("tie", "north", "south", 30)]
    )
    found = carried(case)
    assert found.added_load_mw == pytest.approx(10 / 0.25)
    assert credits(found) == pytest.approx({"gas": 0, "oil": 4, "lines": 4})


def test_a_converter_counts_for_what_it_gives_and_heat_does_not_count():
    turbine = Converter(
        "t", "turbine", "existing", 100, from_zone="h2", to_zone="grid", efficiency=0.4
    )
    units = [turbine, firm("well", 500, zone="h2"), Zone("h2", "town", carrier="hydrogen")]
    found = carried(zonal({"grid": [10, 30]}, units, town=[900, 900]))
    assert found.added_load_mw == pytest.approx(10)
    assert credits(found) == pytest.approx({"turbine": 0.4, "well": 0})


@pytest.mark.parametrize("seed", seeds(0, 12))
def test_marginal_credits_are_the_slopes_of_the_load(seed):
    random = np.random.default_rng(seed)
    series = {"wind": random.uniform(0, 1, 200), "some": random.uniform(0.3, 1, 200)}
    lake = firm("lake", 15, max_energy_mwh_yr=2e4, ramp_up=0.4, ramp_down=0.5, profile="some")
    plants = [firm("gas", 50), renewable("wind", 60), lake]
    stores = [store("short", 9, 1.3, 0.9), store("long", 8, 11, 0.4, self_discharge_per_h=1e-3)]
    case = system(random.uniform(50, 110, 200), plants, stores, **series)
    found = carried(case, 1e-3)
    for unit in case.units:

        def grown(by_mw, unit=unit):
            size = {unit.cost_columns[0]: unit.initial_mw + by_mw}
            units = [u.with_columns(**size) if u is unit else u for u in getattr(case, unit.home)]
            return carried(replace(case, **{unit.home: tuple(units)}), 1e-3).added_load_mw

        right, left = ((grown(mw) - found.added_load_mw) / mw for mw in (0.1, -0.1))
        assert right - 1e-3 <= credits(found)[unit.technology] <= left + 1e-3


def test_a_least_output_follows_outages_and_uses_up_a_budget():
    """Each MW must give 0.1 for 18 calm hours, which the 6 of the peak then lack."""
    lake = firm("lake", 40, min_output=0.1, max_energy_mwh_yr=365 * 132.0)
    found = carried(system(DAY, [firm("gas", 100), lake]))
    assert (found.added_load_mw, credits(found)["lake"]) == pytest.approx((10, -0.3))
    failing = replace(lake, forced_outage_rate=0.5, mean_repair_h=2.0)
    assert carried(system(DAY, [firm("gas", 100), failing])).added_load_mw == pytest.approx(16)
    histories = Histories(0, "", range(5))
    sampled = carried(system(DAY, [firm("gas", 100), failing]), 0, histories)
    assert sampled.added_load_mw == pytest.approx(0, abs=1e-6)


def test_what_another_carrier_must_sell_is_no_electricity():
    sale = firm("sale", 50, kind="export", zone="h2", min_output=1.0)
    units = [firm("gas", 100, zone="grid"), sale, Zone("h2", carrier="hydrogen")]
    assert carried(zonal({"grid": [10, 30]}, units)).added_load_mw == pytest.approx(70)
