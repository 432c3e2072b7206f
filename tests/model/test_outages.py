"""Histories of outages, and the intervals that are drawn from them."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ldes_sweep
from ldes_sweep.model.adequacy.bare_fleet import for_adequacy
from ldes_sweep.model.adequacy.loss_of_load import loss_of_load
from ldes_sweep.model.adequacy.outages import Histories
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.statistics import mean_estimate
from tests.support.data import IS_THOROUGH, RTS_79
from tests.support.systems import firm, system

PLANT = firm("gas", 100, forced_outage_rate=0.2, mean_repair_h=10.0)


def in_service(plant, case, samples=range(400), seed=0, weather=""):
    return Histories(seed, weather, samples).in_service(case, plant)


@pytest.mark.parametrize("step_h", [1.0, 5.0, 10.0])
def test_a_unit_is_down_as_often_and_as_long_as_it_should_be(step_h):
    is_down = in_service(PLANT, replace(system(np.ones(2000)), step_h=step_h)) == 0
    assert is_down.mean() == pytest.approx(0.2, rel=0.03)
    assert is_down[:, 0].mean() == pytest.approx(0.2, abs=0.06)
    repairs = (is_down[:, :-1] & ~is_down[:, 1:]).sum()
    assert step_h * is_down[:, :-1].sum() / repairs == pytest.approx(10, rel=0.03)


def test_an_hourly_rate_is_the_chance_of_being_down_in_that_hour():
    rate = np.repeat([0.05, 0.6, 0.0, 1.0, 0.1], 4)
    plant = replace(PLANT, forced_outage_rate="cold", unit_size_mw=1.0)
    shares = in_service(plant, system(np.ones(20), cold=rate))
    assert 1 - shares.mean(axis=0) == pytest.approx(rate, abs=0.01)


def test_units_fail_apart_and_the_last_is_what_is_left():
    shares = in_service(replace(PLANT, unit_size_mw=40.0), system(np.ones(500)))
    sizes, counts = np.unique(np.round(100 * shares), return_counts=True)
    chances = [0.008, 0.032, 0.064, 0.256, 0.128, 0.512]
    assert sizes.tolist() == [0, 20, 40, 60, 80, 100]
    assert counts / shares.size == pytest.approx(chances, abs=0.01)


def test_a_history_depends_on_neither_its_batch_nor_the_size_of_the_fleet():
    case, plant = system(np.ones(3000)), replace(PLANT, unit_size_mw=100.0)
    first = in_service(plant, case, range(6))
    assert (in_service(plant, case, range(4, 9))[:2] == first[4:]).all()
    larger_mw = 150 * in_service(replace(plant, capacity_mw=150), case, range(6))
    assert set(np.round(larger_mw - 100 * first).ravel()) == {0, 50}
    for other in ({"seed": 1}, {"weather": "2007"}):
        assert (in_service(plant, case, range(6), **other) != first).any()


def by_convolution(case):
    chances = np.ones(1)
    for plant in case.generators:
        unit = np.zeros(round(plant.unit_size_mw) + 1)
        unit[[0, -1]] = plant.forced_outage_rate, 1 - plant.forced_outage_rate
        for _ in range(round(plant.capacity_mw / plant.unit_size_mw)):
            chances = np.convolve(chances, unit)
    below = np.ceil(case.demand_mw).astype(int) - 1
    short, served = np.cumsum(chances)[below], np.cumsum(chances * np.arange(len(chances)))[below]
    return short.sum(), (case.demand_mw * short - served).sum()


def test_the_intervals_hold_the_known_figures_about_as_often_as_they_say():
    ldes = {"power_gw": [0], "duration_h": 4, "efficiency": 1}
    case = ldes_sweep.build_scenario({"case": RTS_79, "ldes": ldes}).variants[0].system
    assert by_convolution(case) == pytest.approx((9.39418, 1176.3), rel=2e-5)
    truth, problem = np.array(by_convolution(case)) * 8760 / 8736, for_adequacy(Problem(case))
    count = 20_000 if IS_THOROUGH else 3000
    found = [
        loss_of_load(problem, Histories(0, "", range(n, n + 100)), math.inf)
        for n in range(0, count, 100)
    ]
    figures = np.hstack([[own.hours_yr, own.unserved_mwh_yr] for own in found])
    random = np.random.default_rng(0)
    for values, known in zip(figures, truth, strict=True):
        assert abs(values.mean() - known) < 3 * values.std() / math.sqrt(count)
        estimates = [mean_estimate(random.choice(values, 200)) for _ in range(1000)]
        assert 0.92 < np.mean([low <= values.mean() <= high for _, low, high in estimates]) < 0.97
