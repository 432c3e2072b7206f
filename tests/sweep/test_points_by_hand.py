"""Small studies whose right answer is plain arithmetic, each by every method."""

import shutil

import pytest
import yaml

from ldes_sweep import InputError, import_pypsa, load_scenario, solve_point
from tests.support.data import STUDIES, copy_of_study
from tests.support.studies import edit_study

HOURS = 8760


@pytest.fixture(params=["benders", "interior", "reference"])
def solve(request):
    def solved(study, power_gw=0):
        path = STUDIES / study / "scenario.yaml" if isinstance(study, str) else study
        point = solve_point(path, power_gw, method=request.param)
        assert point.result["solved_by"] == request.param
        return point

    return solved


def imported(name, folder):
    import_pypsa(STUDIES / name / "network.nc", folder / "study")
    return shutil.copyfile(STUDIES / name / "scenario.yaml", folder / "scenario.yaml")


def values(point, *columns):
    return [point.result[column] for column in columns]


def test_unserved_energy_is_not_clean(solve):
    """Wind gives 60 of 100 MW, and the target is 90 %."""
    point = solve("clean-share-sheds")
    assert values(point, "clean_share", "unserved_mwh") == pytest.approx([0.6, 0], abs=1e-3)
    missed = point.misses.select("component", "missed_mwh_yr").rows()
    assert missed == [("clean_shortfall", pytest.approx(30 * HOURS))]


@pytest.mark.filterwarnings("ignore")
def test_fuel_is_not_electricity(solve, tmp_path):
    """Wind gives 80 of 100 MW, and a turbine makes the rest from 50 MW of fuel."""
    point = solve(imported("clean-share-fuel-bus", tmp_path))
    assert values(point, "clean_share", "system_cost_usd_yr") == pytest.approx([0.8, 8_760_000])
    assert point.misses.is_empty()


@pytest.mark.filterwarnings("ignore")
def test_retiring_an_imported_plant_saves_its_fixed_om(solve, tmp_path):
    point = solve(imported("pypsa-fixed-om", tmp_path), 0.2)
    figures = values(point, "baseline_cost_usd_yr", "boundary_cost_usd_per_kw_yr")
    assert figures == pytest.approx([21_900_000 + 150 * 30_000, 132], rel=1e-5)


def test_a_heat_store_with_no_turbine_holds_no_reserve(solve):
    point = solve("reserve-behind-line")
    cost_usd_yr = 115 * 80_000 + 100 * 50 * HOURS
    assert point.result["system_cost_usd_yr"] == pytest.approx(cost_usd_yr, rel=2e-6)
    assert point.capacity.filter(unit="gas")["built_mw"].item() == pytest.approx(115, rel=1e-4)


def test_a_zone_sheds_no_more_than_its_demand(solve):
    point = solve("shedding-exported")
    assert point.result["system_cost_usd_yr"] == pytest.approx((5 * 200 + 50 * 300) * HOURS)
    assert point.zones["unserved_mwh_yr"].to_list() == pytest.approx([5 * HOURS, 0], abs=0.1)


def test_trade_in_both_directions_is_netted_out(solve):
    """In half the hours 50 MW are lacking, and in the others as much is spare."""
    point, traded_mwh_yr = solve("trade-both-ways"), 50 * HOURS / 2
    assert point.result["emissions_t_yr"] == pytest.approx(0.4 * traded_mwh_yr, rel=1e-5)
    sums = point.generation.select("energy_mwh_yr", "charge_mwh_yr")
    by_name = dict(zip(point.generation["technology"], sums.sum_horizontal(), strict=True))
    assert [by_name["import"], by_name["export"]] == pytest.approx([traded_mwh_yr] * 2, rel=1e-5)


@pytest.mark.parametrize("power_gw", [0, 0.1])
def test_a_line_that_is_not_built_blocks_no_loop(solve, power_gw):
    point = solve("unbuilt-line-in-loop", power_gw)
    costs = values(point, "baseline_cost_usd_yr", "system_cost_usd_yr")
    assert costs == pytest.approx([100 * 10 * HOURS] * 2)
    assert values(point, "opportunity_value_usd_yr", "verdict") == [0, "equal"]


def test_a_shadow_price_is_the_slope_of_the_cost(solve, tmp_path):
    study, step = copy_of_study("shadow-price-too-high", tmp_path), 1e-5
    point, clean = solve(study, 0.2), yaml.safe_load(study.read_text())["clean_share"]
    low, high = (
        solve_point(
            edit_study(study, clean_share=clean | {"share": share}), 0.2, method="reference"
        )
        for share in (0.99 - step, 0.99 + step)
    )
    rise_usd_yr = high.result["system_cost_usd_yr"] - low.result["system_cost_usd_yr"]
    slope = rise_usd_yr / (2 * step * load_scenario(study).variants[0].system.demand_mwh_yr)
    assert point.result["clean_shadow_price_usd_per_mwh"] == pytest.approx(slope, rel=1e-3)
    margin_usd_yr = point.generation.filter(technology="gas")["margin_usd_yr"].item()
    assert margin_usd_yr == pytest.approx(-42e6, rel=1e-3)


@pytest.mark.parametrize("power_gw", [0, 200, 800, 2000])
def test_a_slack_cap_has_no_price(solve, power_gw):
    emitted_t_yr, price = values(
        solve("shadow-price-slack-cap", power_gw), "emissions_t_yr", "co2_shadow_price_usd_per_t"
    )
    assert emitted_t_yr < 0.99 * 187_464_000
    assert price == 0


def test_eighteen_months_need_a_choice(solve, tmp_path):
    study = copy_of_study("eighteen-months", tmp_path)
    with pytest.raises(InputError, match=r"`years: each`.*`scale_to_year: true`"):
        load_scenario(study)
    scaled = solve(edit_study(study, scale_to_year=True), 0.01)
    whole = solve(edit_study(study, scale_to_year=None, hours=HOURS), 0.01)
    costs = [point.result["boundary_cost_usd_per_kw"] for point in (scaled, whole)]
    assert costs == pytest.approx([1132, 851], abs=0.6)
