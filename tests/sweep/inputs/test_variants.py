from datetime import datetime, timedelta

import pytest

from ldes_sweep import load_scenario
from tests.support.studies import edit_study, refusal


def variants(study, **entries):
    return {v.name: v for v in load_scenario(edit_study(study, variants=entries)).variants}


def test_lists_expand_in_the_files_order(study):
    dear = {"technology": "gas", "column": "variable_cost_per_mwh", "by": [2, 0.5]}
    limit = {"status": "candidate", "column": "capacity_mw", "to": [10, "inf"]}
    found = variants(study, z={"scale": [dear]}, a={"set": [limit]})
    assert list(found) == ["z x2", "z x0.5", "a =10", "a =inf"]
    assert [found[n].system.generators[0].variable_cost_per_mwh for n in found] == [120, 30, 60, 60]
    assert [u.capacity_mw for u in found["a =10"].system.generators] == [
        1400,
        150,
        1500,
        800,
        10,
        10,
    ]
    assert found["z x2"].changes == "variable_cost_per_mwh of gas times 2"


def test_demand_is_scaled_on_one_node_and_by_zone(study, zonal):
    grow = {"column": "demand_mw", "by": 2}
    plain, grown = variants(study, plain={}, grown={"scale": [grow]}).values()
    assert grown.system.demand_mw == pytest.approx(2 * plain.system.demand_mw)
    plain, city = variants(zonal, plain={}, city={"scale": [grow | {"zone": "city"}]}).values()
    assert city.system.demand_mw == pytest.approx(1.7 * plain.system.demand_mw)


def test_selectors_narrow_each_other(zonal):
    edit = {"technology": "battery", "zone": "desert", "column": "duration_h", "to": 8}
    by_name = {"name": "hills-city", "column": "capacity_mw", "by": 2}
    (variant,) = variants(zonal, v={"set": [edit], "scale": [by_name]}).values()
    assert [store.duration_h for store in variant.system.stores] == [100, 4, 8]
    assert [line.capacity_mw for line in variant.system.lines] == [1400, 600, 200]
    edit_study(zonal, variants={"v": {"set": [edit | {"zone": "hills"}]}})
    assert "key variants.v.set.zone: 'hills' matches no unit" in refusal(zonal)


def test_years_split_the_table_and_cross_the_variants(study):
    assert "needs dates" in refusal(edit_study(study, years="each", hours=None))
    days = [datetime(2019, 1, 1) + timedelta(n) for n in range(365 + 366 + 3)]
    rows = [f"{day:%Y-%m-%d},{day.year - 1000},0.5,0.5" for day in days]
    (study.parent / "case/hourly.csv").write_text("\n".join(["date,demand_mw,solar,wind", *rows]))
    with (study.parent / "case/case.yaml").open("a") as file:
        file.write("step_h: 24\n")
    scenario = load_scenario(study)
    found = [(v.name, v.system.hours, v.system.demand_mw.mean()) for v in scenario.variants]
    assert found == [("2019", 8760, 1019), ("2020", 8784, 1020)]
    assert "leaves out 2021 (72 hours)" in scenario.warnings[0]
    assert list(variants(edit_study(study, years=[2020]), a={}, b={})) == ["a 2020", "b 2020"]
    assert "2031 is not in the hourly table" in refusal(edit_study(study, years=[2031]))
