import numpy as np
import pytest

from ldes_sweep import load_scenario
from ldes_sweep.sweep.importers import weather
from ldes_sweep.sweep.inputs.scenario.bundled import bundled_scenarios


@pytest.fixture(scope="module")
def system():
    return load_scenario("california-synthetic").variants[0].system


@pytest.mark.parametrize("name", bundled_scenarios())
def test_each_loads_cleanly_and_says_that_it_is_synthetic(name):
    scenario = load_scenario(name)
    assert scenario.warnings == ()
    assert "synthetic" in scenario.variants[0].system.note


def test_the_fleet_is_that_of_the_papers_tables(system):
    def total_gw(status):
        return sum(u.capacity_mw for u in system.generators if u.status == status) / 1000

    assert (len(system.generators), len(system.stores)) == (92, 17)
    assert (total_gw("existing"), total_gw("candidate")) == pytest.approx(
        (188.16, 146.61), abs=0.01
    )


def test_the_shipped_weather_is_what_the_generator_makes(system):
    for name, values in weather.synthetic_year().items():
        np.testing.assert_allclose(system.series[name], values, rtol=1e-5, atol=1.5e-4)


@pytest.mark.parametrize(
    ("name", "mean", "deviation", "persistence"),
    [
        ("demand_mw", 48_200, 0.06, 0.56),
        ("upv_p9", 0.31, 0.15, 0.4),
        ("distpv_p10", 0.186, 0.16, 0.4),
        ("wind_ons_p10", 0.36, 0.45, 0.53),
        ("wind_ofs_p9", 0.51, 0.61, 0.45),
        ("wind_ofs_p10", 0.51, 0.57, 0.43),
        ("hydro", 0.22, 0.14, 0.52),
    ],
)
def test_the_weather_has_the_stated_statistics(system, name, mean, deviation, persistence):
    values = system.series[name]
    assert values.mean() == pytest.approx(mean, rel=0.02)
    assert weather.daily_statistics(values) == pytest.approx((deviation, persistence), rel=0.05)


def test_daily_shapes(system):
    by_hour = system.demand_mw.reshape(-1, 24).mean(axis=0) / system.demand_mw.mean()
    assert by_hour[[3, 9, 17, 21]] == pytest.approx([0.7, 1.0, 1.36, 1.05], abs=0.03)
    sunny_hours = (system.series["upv_p9"] > 0).reshape(-1, 24).sum(axis=1)
    assert (sunny_hours[0], sunny_hours[172]) == (10, 14)
