"""Studies with sampled outages, capacity credits and limited foresight."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import ldes_sweep
from tests.support.data import RTS_79
from tests.support.made import PLANT, days, made
from tests.support.studies import edit_study, run, solves_in_last_run, zonal_study

pytestmark = pytest.mark.usefixtures("kept_actors")

DAY = {"demand_mw": [50] * 18 + [100] * 6}
FAILING = f"{PLANT},unit_size_mw,forced_outage_rate,mean_repair_h"
GAS = [PLANT, "gas,gas,firm,existing,100,10"]


def said(results):
    return " ".join(results.details)


def baseline_of(table):
    return table.filter(pl.col("power_gw").is_null()).row(0, named=True)


def test_the_reliability_test_system(tmp_path):
    ldes = {"power_gw": [0, 0.1], "duration_h": 4, "efficiency": 0.8}
    replay = {"samples": 300, "power_gw": [0, 0.1]}
    content = {"case": RTS_79, "ldes": ldes, "refine": False, "replay": replay}
    results = run(ldes_sweep.build_scenario(content), tmp_path / "out", report=True)
    baseline, none, some = results.adequacy.to_dicts()
    assert baseline["lole_low_h_yr"] < 9.39418 * 8760 / 8736 < baseline["lole_high_h_yr"]
    assert baseline["eue_low_mwh_yr"] < 1176.3 * 8760 / 8736 < baseline["eue_high_mwh_yr"]
    assert none["eue_mwh_yr"] == baseline["eue_mwh_yr"] > 1.5 * some["eue_mwh_yr"]
    assert f"falls short for {some['lole_h_yr']:.1f} hours a year (" in said(results)

    event = results.worst_event.filter(power_gw=0.1)
    hours, charge_mwh = event.filter(technology="system"), event.drop_nulls("soc_mwh")["soc_mwh"]
    given_mw = (hours["demand_mw"] - hours["available_mw"]).clip(0) - hours["unserved_mw"]
    assert (-charge_mwh.diff()).clip(0)[1:].to_list() == pytest.approx(
        given_mw[1:].to_list(), abs=1e-3
    )
    assert (charge_mwh.max(), charge_mwh.min()) == pytest.approx((400, 0), abs=1e-3)
    assert {"shortfall-by-year", "worst-event"} <= ldes_sweep.figures(results).keys()


def test_samples_resume_and_do_not_depend_on_how_they_are_spread(tmp_path):
    plants = [FAILING, "gas,gas,firm,existing,120,10,20,0.1,8"]
    keys = {"ldes": {"power_gw": [0.01]}, "replay": {"samples": 10, "power_gw": 0.01}}
    study, out = (
        made(tmp_path, {"demand_mw": DAY["demand_mw"] * 9}, (), keys, generators=plants),
        tmp_path / "out",
    )
    few = run(study, out)
    edit_study(study, replay=keys["replay"] | {"samples": 60})
    grown = run(study, out)
    assert solves_in_last_run(out) == 2 * 2  # Two more batches for each fleet.
    at_once = run(study, tmp_path / "other", workers=2)
    assert_frame_equal(grown.adequacy, at_once.adequacy, rel_tol=1e-9)
    edit_study(study, replay=keys["replay"])
    assert_frame_equal(run(study, out).adequacy, few.adequacy)
    assert solves_in_last_run(out) == 0
    edit_study(study, replay=keys["replay"] | {"seed": 1})
    assert run(study, out).adequacy["eue_mwh_yr"][0] != few.adequacy["eue_mwh_yr"][0]


def test_where_no_history_falls_short_there_is_an_upper_bound(tmp_path):
    plants = [FAILING, "gas,gas,firm,existing,400,10,50,0.01,6"]
    keys = {"replay": {"samples": 100}, "reliability": {"unserved_share": 0}}
    results = run(made(tmp_path, DAY, scenario=keys, generators=plants), tmp_path / "out")
    row, chance = baseline_of(results.adequacy), 1 - 0.05**0.01
    assert (row["lole_h_yr"], row["short_histories"]) == (0, 0)
    assert (row["lole_high_h_yr"], row["eue_high_mwh_yr"]) == pytest.approx(
        (chance * 6 * 365, chance * 300 * 365)
    )
    assert "in none of 100 histories, so the chance of that is under 3 %" in said(results)
    assert "may or may not meet its standard of 0 MWh" in said(results)


def test_a_stores_credit_falls_as_more_is_added(tmp_path):
    """As in the test by hand: 4 hours over a peak of 6, until the night cannot refill it."""
    keys = {
        "ldes": {"power_gw": [0, 0.09], "duration_h": 4, "efficiency": 0.25},
        "capacity_credit": {"power_gw": [0, 0.006, 0.09]},
    }
    results = run(made(tmp_path, DAY, scenario=keys, generators=GAS), tmp_path / "out", report=True)
    table = results.capacity_credit
    assert table.filter(technology="gas")["marginal_credit"].to_list() == pytest.approx([1] * 3)
    own, allowed_mwh = table.filter(technology="ldes"), 2e-5 * 1500
    without_mw, most_mw = allowed_mwh / 6, (225 + allowed_mwh) / 10.5
    assert own["average_credit"].to_list() == pytest.approx([4 / 6, (most_mw - without_mw) / 90])
    assert "for 67 % of its power, and one more MW for 67 %" in said(results)
    assert "capacity-credit" in ldes_sweep.figures(results)
    run(tmp_path / "scenario.yaml", tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 0


def test_a_valued_plant_is_credited_at_the_best_amount_with_intervals(tmp_path):
    plants = [
        f"{FAILING},invest_cost_per_mw_yr",
        "gas,gas,firm,existing,130,100,10,0.1,8,",
        "new,nuclear,firm,candidate,100,0,,,,500000",
    ]
    keys = {
        "value": {"unit": "new", "power_gw": [0, 0.1]},
        "refine": True,
        "capacity_credit": {"samples": 6},
        "reliability": {"unserved_share": 0.01},
    }
    days_20 = {"demand_mw": DAY["demand_mw"] * 20}
    results = run(made(tmp_path, days_20, scenario=keys, generators=plants), tmp_path / "out")
    row = results.capacity_credit.row(0, named=True)
    assert row["power_gw"] == results.targets["best_power_gw"][0] == pytest.approx(0.05, abs=1e-3)
    assert (row["technology"], row["samples"]) == ("nuclear", 6)
    assert [row[f"average_credit{end}"] for end in ("", "_low", "_high")] == pytest.approx([1] * 3)


def test_each_year_gets_the_rule_that_is_best_in_the_others(tmp_path):
    """Only 2002 has a peak that needs a full store, and keeping that full costs its leak."""
    dates = days("2001-01-01", "2002-12-31")
    demand_mw = [120 if (d.year, d.month) == (2002, 6) and d.day <= 10 else 95 for d in dates]
    ldes = {"power_gw": [0.02], "duration_h": 300, "efficiency": 0.5, "self_discharge_per_h": 1e-5}
    keys = {"ldes": ldes, "replay": {"foresight_h": 48, "power_gw": 0.02}}
    plants = [*GAS, "oil,oil,firm,existing,1,20"]
    study = made(
        tmp_path, {"date": dates, "demand_mw": demand_mw}, {"step_h": 24}, keys, generators=plants
    )
    results = run(study, tmp_path / "out", report=True)
    own = results.replay.filter(power_gw=0.02)
    assert own.select("replay_year", "fill_level").rows() == [(2001, 0.8), (2002, 0)]
    assert (own["system_cost_usd_yr"] > own["perfect_cost_usd_yr"]).all()
    row = results.foresight.filter(power_gw=0.02).row(0, named=True)
    assert row["system_cost_usd_yr"] == pytest.approx(own["system_cost_usd_yr"].mean())
    saving = baseline_of(results.foresight)["system_cost_usd_yr"] - row["system_cost_usd_yr"]
    factor = results.variants["annuity_factor"][0]
    assert row["boundary_cost_usd_per_kw"] == pytest.approx(saving / 2e4 * factor)
    assert "With 48 hours' foresight" in said(results)
    assert "each year stands alone" in said(results)

    edit_study(study, replay=keys["replay"] | {"foresight_h": 8760})
    whole = run(study, tmp_path / "out").replay.filter(power_gw=0.02)
    assert whole["system_cost_usd_yr"].to_list() == pytest.approx(
        own["perfect_cost_usd_yr"].to_list()
    )


def test_all_of_it_together_with_zones_a_cap_and_draws(tmp_path):
    outages = {"forced_outage_rate": 0.1, "unit_size_mw": 100, "mean_repair_h": 6}
    edits = [{"technology": "gas", "column": name, "to": to} for name, to in outages.items()]
    rate = {"scale": {"technology": "gas", "column": "forced_outage_rate"}, "uniform": [0.5, 2]}
    study = zonal_study(
        tmp_path,
        {"power_gw": [0, 0.4]},
        variants={"failing": {"set": edits}},
        reliability={"unserved_share": 1e-4},
        replay={"samples": 4, "foresight_h": 12, "power_gw": 0.4},
        capacity_credit={"samples": 3, "power_gw": 0.4},
        uncertainty={"draws": 2, "parameters": {"rate": rate}},
        refine=False,
    )
    results = run(study, tmp_path / "out", report=True)
    assert results.failed == 0
    assert (
        results.replay["system_cost_usd_yr"] >= (1 - 2e-6) * results.replay["perfect_cost_usd_yr"]
    ).all()
    assert 0 < results.capacity_credit.filter(technology="ldes")["average_credit"][0] < 1.2
    assert "Under forced outages" in (tmp_path / "out/report.html").read_text()
    ldes_sweep.export(results, tmp_path / "tables")
    assert (tmp_path / "tables/capacity_credit.csv").exists()


def test_under_a_standard_the_worth_leaves_out_what_that_allows(tmp_path):
    """The store's 20 MWh replace 17 of oil, and the 3 that the baseline may and must shed."""
    plants = [PLANT, "gas,gas,firm,existing,80,10", "oil,oil,firm,existing,19.5,110"]
    keys = {
        "ldes": {"power_gw": [0.01], "duration_h": 2, "efficiency": 1},
        "reliability": {"unserved_share": 0.002},
        "replay": {"foresight_h": 24, "power_gw": 0.01},
    }
    results = run(made(tmp_path, DAY, scenario=keys, generators=plants), tmp_path / "out")
    row, factor = results.foresight.row(-1, named=True), results.variants["annuity_factor"][0]
    assert row["verdict"] == "saves"
    assert row["boundary_cost_usd_per_kw"] == pytest.approx(365 * (17 * 110 - 200) / 1e4 * factor)


def test_a_credit_that_rests_on_a_few_samples_has_no_interval_and_says_so(tmp_path):
    plants = [FAILING, "gas,gas,firm,existing,200,10,50,0.02,8"]
    keys = {"ldes": {"power_gw": [0.01]}, "capacity_credit": {"samples": 12}}
    results = run(made(tmp_path, DAY, scenario=keys, generators=plants), tmp_path / "out")
    assert results.capacity_credit["average_credit_low"].count() == 0
    assert "of 12 samples fall short at that load, which is too few" in said(results)


def test_a_credit_that_is_asked_for_is_never_missing_in_silence(tmp_path):
    variants = {
        "dear": {},
        "short": {
            "reliability": {"unserved_share": 0},
            "scale": {"column": "demand_mw", "by": 1.01},
        },
    }
    keys = {"ldes": {"power_gw": [0, 0.01]}, "targets_usd_per_kw": 900, "variants": variants}
    keys |= {"capacity_credit": {}, "replay": {"foresight_h": 12}}
    results = run(made(tmp_path, DAY, scenario=keys, generators=GAS), tmp_path / "out", report=True)
    assert "No capacity credit is given for LDES (dear" in said(results)
    assert "No worth with limited foresight is given for LDES (dear" in said(results)
    assert results.capacity_credit.filter(variant="short")["status"].to_list() == ["no_baseline"]


@pytest.mark.parametrize(("unit", "credit"), [("pump", 0.5), ("turbine", 0.4), ("tie", 0.9)])
def test_any_valued_asset_is_credited_for_what_is_new_of_it(tmp_path, unit, credit):
    tables = {
        "zones": ["name,demand,carrier", "town,demand_mw,", "hills,,electricity", "pipe,,hydrogen"],
        "generators": [
            f"{PLANT},zone",
            "gas,gas,firm,existing,100,10,town",
            "dam,hydro,firm,existing,500,20,hills",
            "well,well,firm,existing,500,20,pipe",
        ],
        "storage": [
            "name,technology,status,power_mw,duration_h,efficiency,zone,initial_power_mw,power_cost_per_mw_yr",
            "pump,pumped,candidate,0,3,0.8,town,4,50000",
        ],
        "converters": [
            "name,technology,status,capacity_mw,from_zone,to_zone,efficiency,invest_cost_per_mw_yr",
            "turbine,turbine,candidate,0,pipe,town,0.4,50000",
        ],
        "lines": [
            "name,from_zone,to_zone,capacity_mw,loss,invest_cost_per_mw_yr",
            "tie,hills,town,5,0.1,50000",
        ],
    }
    keys = {"value": {"unit": unit, "power_gw": [0.01]}, "capacity_credit": {"power_gw": 0.01}}
    results = run(made(tmp_path, DAY, scenario=keys, **tables), tmp_path / "out")
    row = results.capacity_credit.row(0, named=True)
    assert (row["average_credit"], row["marginal_credit"]) == pytest.approx((credit, credit))


def test_a_part_of_a_year_counts_for_its_share(tmp_path):
    dates = days("2001-01-01", "2002-03-14")
    hourly = {"date": dates, "demand_mw": [110 if day == dates[-1] else 90 for day in dates]}
    keys = {"scale_to_year": True, "replay": {"foresight_h": 48, "power_gw": 0}}
    results = run(made(tmp_path, hourly, {"step_h": 24}, keys, generators=GAS), tmp_path / "out")
    assert baseline_of(results.adequacy)["lole_h_yr"] == pytest.approx(24 / 1.2)
    assert "for 20.0 hours a year on average" in said(results)
