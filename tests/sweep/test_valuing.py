"""Studies that value other things than LDES, under other targets and times."""

import shutil
from datetime import datetime, timedelta

import polars as pl
import pyomo.environ as pyo
import pytest
import yaml

import ldes_sweep
from ldes_sweep import InputError, load_scenario
from ldes_sweep.sweep.planning.plan import Plan
from tests.support.studies import edit_study, names_of, refusal, replace_in, run, solves_in_last_run

CLEAN = ["wind", "solar", "geothermal"]


def valuing(path, unit, power_gw=(0, 1), **keys):
    content = yaml.safe_load(path.read_text()) | keys
    content.pop("ldes", None)
    path.write_text(yaml.safe_dump(content | {"value": {"unit": unit, "power_gw": list(power_gw)}}))
    return path


def with_times(study, first=datetime(2031, 1, 1)):
    table = pl.read_csv(path := study.parent / "case/hourly.csv").drop("hour")
    times = pl.Series("time", [first + timedelta(hours=n) for n in range(table.height)])
    table.insert_column(0, times).write_csv(path)
    return study


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize(("unit", "method"), [("new-wind", "benders"), ("new-battery", "interior")])
def test_at_its_own_cost_the_best_amount_is_what_the_model_builds(study, tmp_path, unit, method):
    free = ldes_sweep.solve_point(edit_study(study, hours=48, dispatch=[]), 0, method="reference")
    built_gw = free.capacity.filter(unit=unit)["built_mw"].item() / 1e3
    assert 0 < built_gw < 4.9
    results = run(valuing(study, unit, [0, 5]), tmp_path / "out", method=method)
    target = results.targets.filter(target="case").row(0, named=True)
    best_usd_yr = results.baselines["baseline_cost_usd_yr"].item() - target["best_saving_usd_yr"]
    assert best_usd_yr == pytest.approx(free.result["system_cost_usd_yr"], rel=5e-6)
    assert target["best_power_gw"] == pytest.approx(built_gw, rel=0.02)
    assert (target["worth_building"], target["asset"]) == (True, unit)
    assert results.results["ldes_power_gw"].is_null().all()
    per_kwh = results.results["boundary_cost_usd_per_kwh"][1]
    assert (per_kwh is None) == (unit == "new-wind")
    replace_in(
        study.parent / "case/generators.csv", "4000,wind,0,37000,46000", "4000,wind,0,37000,46001"
    )
    if unit == "new-wind":  # Its own cost is only a price.
        assert run(edit_study(study, refine=False), tmp_path / "out", method=method).failed == 0
        assert solves_in_last_run(tmp_path / "out") == 0


@pytest.mark.usefixtures("kept_actors")
def test_kinds_mix_in_one_table_and_each_equals_its_pyomo_model(zonal, tmp_path):
    variants = {
        "store": {},
        "line": {"value": {"unit": "desert-hills"}},
        "batteries": {"value": {"unit": ["new-battery-desert", "new-battery-city"]}},
    }
    edit_study(zonal, {"power_gw": [0.3]}, hours=24, variants=variants, baseline="same")
    results = run(zonal, tmp_path / "out")
    assets = ["new-battery-city+new-battery-desert", "desert-hills", "ldes"]
    assert results.results.select("asset", "power_gw").rows() == [(name, 0.3) for name in assets]
    for row in results.results.to_dicts():
        for power_gw, column in ((0.3, "system_cost_usd_yr"), (None, "baseline_cost_usd_yr")):
            model = ldes_sweep.pyomo_model(zonal, power_gw, variant=row["variant"])
            pyo.SolverFactory("highs").solve(model)
            assert pyo.value(model.system_cost_usd_yr) == pytest.approx(row[column], rel=2e-6)
        assert row["added_value_usd_yr"] == pytest.approx(row["opportunity_value_usd_yr"], abs=2e3)
    line = results.lines.filter(variant="line", power_gw=0.3, line="desert-hills").row(
        0, named=True
    )
    assert (line["capacity_mw"], line["reverse_capacity_mw"]) == pytest.approx((500, 500))
    assert results.capacity.filter(pl.col("power_gw").is_null())["asset"].is_null().all()
    with pytest.raises(InputError, match="duration_h: is only for LDES"):
        ldes_sweep.solve_point(zonal, 0.3, variant="line", duration_h=4)


def test_the_pyomo_model_has_the_cap_under_the_manuals_names(zonal):
    model = ldes_sweep.pyomo_model(edit_study(zonal, hours=24, co2_cap_t_yr=1000), 0)
    pyo.SolverFactory("highs").solve(model)
    capped_usd_yr = pyo.value(model.system_cost_usd_yr)
    assert model.yearly_total["co2", 23].value == pytest.approx(1000 / 365)
    model.yearly_limit.deactivate()
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.system_cost_usd_yr) < 0.99 * capped_usd_yr


@pytest.mark.usefixtures("kept_actors")
def test_what_cheaper_renewables_save_is_not_what_the_ldes_adds(study, tmp_path):
    dear = {"scale": [{"technology": "gas", "column": "variable_cost_per_mwh", "by": 8}]}
    keys = {"variants": {"dear": dear}, "targets_usd_per_kw": [100, 20_000], "dispatch": []}
    results = run(edit_study(study, {"power_gw": [0.1, 1]}, **keys), tmp_path / "out")
    assert results.targets["min_viable_power_gw"].to_list() == [0.1, 0.1]
    assert results.targets["worth_building"].to_list() == [True, False]
    zero_usd_yr = ldes_sweep.solve_point(study, 0, method="reference").result["system_cost_usd_yr"]
    added = zero_usd_yr - results.results["system_cost_usd_yr"]
    assert results.results["added_value_usd_yr"].to_list() == pytest.approx(list(added), rel=1e-4)
    highest = results.summary["highest_price_usd_per_kw"].item()
    assert highest == pytest.approx(added[0] / 1e5 * 15.58916, rel=1e-4)
    unrefined = run(edit_study(study, refine=False), tmp_path / "other")
    assert unrefined.targets["worth_building"].is_null().all()


@pytest.mark.parametrize(
    ("unit", "keys", "words"),
    [
        ("gas-plant", {}, "key value.unit: 'gas-plant' is existing"),
        ("new-wnid", {}, "did you mean 'new-wind'"),
        (["new-wind", "New wind"], {}, "is repeated"),
        ("new-wind", {"targets": [{"name": "case", "usd_per_kw": 1}]}, "is kept for"),
        ("new-wind", {"clean_share": {"share": 0.9}}, "clean_share.technologies: is required"),
        ("new-wind", {"clean_share": {"share": 90, "technologies": CLEAN}}, "write 0.9"),
        ("new-wind", {"clean_share": {"share": 1, "technologies": ["sun"]}}, "matches no unit"),
        ("new-wind", {"start": "2031-01-02"}, "has no dates"),
        ("new-wind", {"start": 300}, "96 is more than the 36 from the start on"),
        ("new-wind", {"start": 0.5}, "must be a whole number of steps"),
        ("new-wind", {"variants": {"v": {"case": "nowhere"}}}, "variants.v.case"),
        ("new-wind", {"variants": {"v": {"co2_price_per_t": []}}}, "is an empty list"),
    ],
)
def test_bad_choices_are_refused_by_name(study, unit, keys, words):
    assert words in refusal(valuing(study, unit, **keys))


def test_ldes_and_value_do_not_stand_together(study):
    both = edit_study(study, value={"unit": "new-wind", "power_gw": 1})
    assert "key value: stands beside ldes" in refusal(both)


def test_a_must_run_size_that_cannot_be_absorbed_gets_a_warning(study):
    must_run = {"v": {"set": [{"name": "new-wind", "column": "min_output", "to": 1}]}}
    system = load_scenario(valuing(study, "new-wind", variants=must_run)).variants[0].system
    most_gw = float(system.demand_mw.mean() / system.series["wind"].mean() / 1e3)
    assert load_scenario(valuing(study, "new-wind", [0.99 * most_gw])).warnings == ()
    (warning,) = load_scenario(valuing(study, "new-wind", [1.01 * most_gw])).warnings
    assert f"above {most_gw:.3g} GW, new-wind must give more" in warning


def test_lists_make_variants_and_a_baseline_can_follow_them(study):
    variants = {
        "clean": {"clean_share": {"share": [0, 0.9]}, "finance": {"discount_rate": [0.03, 0.07]}}
    }
    clean = {"technologies": CLEAN, "share": 0.5}
    made = load_scenario(edit_study(study, clean_share=clean, baseline="same", variants=variants))
    names = ["clean =0 =0.03", "clean =0 =0.07", "clean =0.9 =0.03", "clean =0.9 =0.07"]
    assert [variant.name for variant in made.variants] == names
    shares = [
        v.baseline_policy.clean_share and v.baseline_policy.clean_share.share for v in made.variants
    ]
    assert shares == [None, None, 0.9, 0.9]
    assert made.variants[0].system.name == "my-system"
    assert made.variants[3].changes == "finance: {discount_rate: 0.07}; clean_share: {share: 0.9}"
    assert (len(Plan(made).curves), len(Plan(made).baselines)) == (2, 2)


def test_a_variant_can_have_another_case(study):
    other = shutil.copytree(study.parent / "case", study.parent / "later")
    replace_in(other / "generators.csv", "1400,,60", "1400,,90")
    dear = {"set": [{"technology": "gas", "column": "variable_cost_per_mwh", "to": 90}]}
    names = names_of(
        load_scenario(edit_study(study, variants={"a": {"case": "later"}, "b": dear, "c": {}}))
    )
    assert names["a"] == names["b"] != names["c"]


@pytest.mark.usefixtures("kept_actors")
def test_a_start_picks_the_hours_and_their_times_are_kept(study, tmp_path):
    variants = {"by count": {"start": 30}, "by time": {"start": "2031-01-02 06:00"}}
    keys = {"hours": 24, "variants": variants, "refine": False, "dispatch": [1]}
    results = run(edit_study(with_times(study), {"power_gw": [1]}, **keys), tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 2
    kept = results.dispatch.filter(variant="by time", power_gw=1, unit="system").collect()
    table = pl.read_csv(study.parent / "case/hourly.csv", try_parse_dates=True)[30:54]
    assert kept.select("time", "demand_mw").rows() == table.select("time", "demand_mw").rows()
