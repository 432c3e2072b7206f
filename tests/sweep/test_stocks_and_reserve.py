"""Stores that are not cyclic, bounds on their fill, and reserve by amount or by capacity."""

import pytest

from ldes_sweep import load_scenario, solve_point
from tests.support.made import PLANT, cost, made
from tests.support.studies import refusal

METHODS = ["benders", "interior", "reference"]
STORE = "name,technology,status,power_mw,duration_h,efficiency"
GAS = [PLANT, "gas,gas,firm,existing,99,price"]
HOURS = {
    "demand_mw": [10] * 4,
    "price": [10, 50, 20, 40],
    "river": [30, 0, 0, 0],
    "floor": [0, 0.5, 0, 0],
}
GAS_ALONE = 2190 * 10 * 120


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("columns", "values", "saved"),
    [
        ("initial_soc_mwh,charge_ratio", "10,0", 10 * 50),
        ("initial_soc_mwh,charge_ratio,min_fill", "10,0,floor", 5 * 50 + 5 * 40),
        ("initial_soc_mwh,charge_ratio,max_fill", "10,0,0.8", 2 * 10 + 8 * 50),
        ("min_fill,max_fill", "0.1,0.7", 6 * 40 + 6 * 20),
        ("inflow,charge_ratio,spill_cost_per_mwh", "river,0,7", 10 * 10 + 10 * 50 - 10 * 7),
    ],
)
def test_a_store_by_hand(tmp_path, columns, values, saved, method):
    storage = [f"{STORE},{columns}", f"tank,tank,existing,10,1,1,{values}"]
    point = solve_point(made(tmp_path, HOURS, generators=GAS, storage=storage), 0, method=method)
    assert cost(point) == pytest.approx(GAS_ALONE - 2190 * saved, rel=2e-6)
    assert point.costs["cost_usd_yr"].sum() == pytest.approx(cost(point), rel=2e-6)


@pytest.mark.parametrize(
    ("columns", "values", "words"),
    [
        ("initial_soc_mwh", "11", "above the 10 MWh that it can hold"),
        ("min_fill,max_fill", "0.6,0.5", "above max_fill"),
        ("min_fill,max_fill", "floor,0.4", "above max_fill in step 2"),
        ("min_fill,initial_soc_mwh,charge_ratio", "floor,0,0.1", "cannot fill it in time"),
    ],
)
def test_bounds_that_cannot_be_kept_are_refused(tmp_path, columns, values, words):
    storage = [f"{STORE},{columns}", f"tank,tank,existing,10,1,1,{values}"]
    assert words in refusal(made(tmp_path, HOURS, generators=GAS, storage=storage))


@pytest.mark.parametrize("method", METHODS)
def test_reserve_by_amount_and_by_what_is_built(tmp_path, method):
    """Wind saves 30 an hour and costs 10. The store's 4 MW of reserve are enough for 5 MW of it."""
    header = f"{PLANT},profile,invest_cost_per_mw_yr,reserve_need"
    generators = [
        header,
        "gas,gas,firm,existing,99,30,,,",
        "wind,wind,renewable,candidate,10,0,one,87600,0.4",
    ]
    storage = [f"{STORE},reserve_factor", "tank,tank,existing,10,9,0.5,0.4"]
    hours = {"demand_mw": [10, 10], "one": [1, 1], "spinning": [0, 1]}
    settings = {
        "reserve_mw": "spinning",
        "reserve_fraction": 0.1,
        "reserve_shortage_cost_per_mwh": 500,
    }
    point = solve_point(
        made(tmp_path, hours, settings, generators=generators, storage=storage), 0, method=method
    )
    assert cost(point) == pytest.approx(8760 * (5 * 30 + 5 * 10), rel=2e-6)
    assert point.generation.filter(technology="wind")["margin_usd_yr"].item() == pytest.approx(
        0, abs=50
    )


def test_an_edit_reaches_a_stores_reserve_factor_only_if_it_singles_the_store_out(tmp_path):
    picks = {"all": {"status": "existing"}, "both": {"technology": ["gas", "tank"]}}
    variants = {
        name: {"set": own | {"column": "reserve_factor", "to": 0.5}} for name, own in picks.items()
    }
    storage = [STORE, "tank,tank,existing,10,1,1"]
    study = made(tmp_path, HOURS, scenario={"variants": variants}, generators=GAS, storage=storage)
    factors = [
        [unit.reserve_factor for unit in v.system.units] for v in load_scenario(study).variants
    ]
    assert factors == [[0.5, 1], [0.5, 0.5]]
