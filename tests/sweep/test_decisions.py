"""What to build: the best amount, rivals and portfolios, and what reverses a choice."""

import polars as pl
import pytest
import yaml

import ldes_sweep
from ldes_sweep.sweep.results.parts import Parts
from tests.support.studies import edit_study, refusal, run, solves_in_last_run
from tests.support.two_hours import (
    GAS,
    HOURS,
    NEW_SOLAR,
    SOLAR,
    STORE,
    amounts,
    priced,
    two_hours,
    without_ldes,
)

pytestmark = pytest.mark.usefixtures("kept_actors")


def test_two_stores_each_pay_alone_and_only_the_cheaper_is_in_the_portfolio(tmp_path):
    variants = {"dear": priced(2000), "cheap": priced(1000)}
    results = run(two_hours(tmp_path, variants=variants), tmp_path / "out")
    savings = dict(
        results.targets.filter(verdict="pays").select("variant", "own_saving_usd_yr").rows()
    )
    assert savings == pytest.approx({"dear": 23.8e6, "cheap": 33.8e6})
    assert amounts(results.portfolio) == pytest.approx({"dear": 0, "cheap": 0.1})
    assert results.portfolio["system_cost_usd_yr"].to_list() == pytest.approx([10e6] * 2)
    assert amounts(results.recommendation) == pytest.approx({"cheap": 0.1})
    assert results.answer[:2] == (
        "Build 0.1 GW of LDES (cheap, 1 h, 100 %). At 1,000 $/kW, financed at 0 % over 10 years, "
        "that saves 33.8 M$ a year beside the baseline.",
        "The runner-up is LDES (dear, 1 h, 100 %), which saves 23.8 M$ a year with 0.1 GW. Solved "
        "together, no other is built.",
    )
    for name in ("results", "baselines", "variants", "costs", "capacity", "summary", "targets"):
        assert set(getattr(results, name)["variant"]) == set(variants)
    kept = results.dispatch.select("variant", "power_gw").drop_nulls().unique().collect()
    assert kept.rows() == [("cheap", pytest.approx(0.1))]
    run(tmp_path / "scenario.yaml", tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 0


def test_a_pair_that_complement_each_other_are_both_built_and_tried(tmp_path):
    gas = {"scale": {"technology": "gas", "column": "variable_cost_per_mwh"}}
    keys = {
        "variants": {"store": priced(1000), "sun": {"value": {"unit": "new-solar"}}},
        "uncertainty": {"table": "draws.csv", "parameters": {"gas": gas}},
        "replay": {"hourly": ["hourly.csv", "dull.csv"]},
    }
    study = two_hours(tmp_path, [GAS, NEW_SOLAR], **keys)
    (tmp_path / "draws.csv").write_text("gas\n0.3\n0.4\n1\n2\n")  # It needs 150 / 438 of the price.
    (tmp_path / "case/dull.csv").write_text("demand_mw,sun\n0,0.5\n100,0\n")
    results = run(study, tmp_path / "out")
    assert "pays" not in results.targets["verdict"]
    assert amounts(results.recommendation) == pytest.approx({"store": 0.1, "sun": 0.1})
    row = results.recommendation.row(0, named=True)
    assert (row["saving_usd_yr"], row["total_cost_usd_yr"]) == pytest.approx((28.8e6, 15e6))
    assert (row["share_paying"], row["reversed_by"]) == (0.75, None)
    assert row["replay_saving_usd_yr"] == pytest.approx(28.8e6 - 21.9e6 / 2)
    assert results.portfolio_costs["cost_usd_yr"].sum() == pytest.approx(15e6)
    assert results.portfolio_earnings["owner_cost_usd_yr"].to_list() == pytest.approx([15e6] * 3)
    assert results.answer[0].startswith(
        "Build 0.1 GW of LDES (store, 1 h, 100 %) and 0.1 GW of new"
    )
    assert "The portfolio" in ldes_sweep.write_report(results).read_text()


def test_a_rival_is_built_in_the_baseline_and_at_the_points(tmp_path):
    variants = {"dear": priced(2000, rivals=["cheap"]), "cheap": priced(1000, rivals="dear")}
    study = two_hours(tmp_path, variants=variants)
    results = run(study, tmp_path / "out")
    assert results.baselines["baseline_cost_usd_yr"].to_list() == pytest.approx([20e6, 10e6])
    assert results.summary["highest_price_usd_per_kw"].to_list() == pytest.approx(
        [2000, 1000], 1e-3
    )
    assert results.targets["own_saving_usd_yr"].to_list() == pytest.approx([10e6, 0])
    point = ldes_sweep.solve_point(study, 0.06, variant="dear")
    assert point.capacity.filter(technology="cheap")["built_mw"].item() == pytest.approx(40)


def test_a_portfolio_is_the_same_candidates_written_by_hand(zonal, tmp_path):
    """With a split between zones, a line, a cap and a planning reserve that credits the LDES."""
    credit = {"gas": 1, "battery": 0.3, "ldes": 0.9}
    split = {"duration_h": 8, "efficiency": 0.8, "zone": {"city": 0.25, "hills": 0.75}}
    variants = {
        "long": priced(900, ldes={"zone": "desert"}),
        "short": priced(700, ldes=split),
        "line": {"value": {"unit": "hills-city"}},
    }
    keys = {"build": ["renewable", "storage"], "baseline": "same", "targets_usd_per_kw": None}
    reserve = {"margin": 0.2, "credit": credit}
    edit_study(zonal, {"power_gw": [0, 0.5]}, variants=variants, planning_reserve=reserve, **keys)
    results = run(zonal, tmp_path / "out", workers=2)
    cost_usd_yr, factor = (
        results.portfolio["system_cost_usd_yr"][0],
        results.variants["annuity_factor"][0],
    )
    assert cost_usd_yr <= results.alternatives["total_cost_usd_yr"].min() * (1 + 1e-6)
    assert amounts(results.portfolio)["short"] > 0

    case, own = zonal.parent / "case", yaml.safe_load(zonal.read_text())
    stores = [
        ("long", "desert", 100, 0.425, 900),
        *(("short", z, 8, 0.8, 700) for z in split["zone"]),
    ]
    rows = [
        {"name": f"{name}-{zone}", "technology": name, "zone": zone, "status": "candidate"}
        | {"power_mw": "inf", "duration_h": hours, "efficiency": share}
        | {"power_cost_per_mw_yr": 1e3 * price / factor}
        for name, zone, hours, share, price in stores
    ]
    tables = (
        pl.read_csv(case / "storage.csv", infer_schema=False),
        pl.DataFrame(rows).cast(pl.String),
    )
    pl.concat(tables, how="diagonal").write_csv(case / "storage.csv")
    terms = [{"name": "short-city", "times": 3}, {"name": "short-hills", "times": -1}]
    own |= {
        "variants": {
            "all": {
                "set": {"name": ["desert-city", "desert-hills"], "column": "max_new_mw", "to": 0}
            }
        },
        "build": ["renewable", "storage", "lines"],
        "planning_reserve": reserve
        | {"credit": {"gas": 1, "battery": 0.3, "long": 0.9, "short": 0.9}},
        "constraints": {
            "split": {"terms": [t | {"sum": "capacity_mw"} for t in terms], "equal": 0}
        },
    }
    point = ldes_sweep.solve_point(
        ldes_sweep.build_scenario(own, zonal.parent), 0, method="reference"
    )
    assert point.result["system_cost_usd_yr"] == pytest.approx(cost_usd_yr, rel=3e-6)


def test_one_technology_under_two_assumptions_makes_no_portfolio(tmp_path):
    variants = {"usual": {}, "short-lived": {"finance": {"lifetime_years": 2}}}
    results = run(two_hours(tmp_path, variants=variants, **priced(1000)), tmp_path / "out")
    assert not (tmp_path / "out/portfolio.parquet").exists()
    assert results.recommendation["power_gw"].to_list() == pytest.approx([0.1, 0])
    assert "pays in 0 of 1 other variant" in " ".join(results.answer)


def test_a_free_store_within_its_range_leaves_room_for_its_priced_twin(tmp_path):
    variants = {"gift": priced(0, ldes={"power_gw": [0, 0.01]}), "bought": priced(1000)}
    results = run(two_hours(tmp_path, variants=variants), tmp_path / "out")
    assert amounts(results.recommendation) == pytest.approx({"gift": 0.01, "bought": 0.09})


def test_the_risks_of_every_priced_variant_are_said(tmp_path):
    variants = {
        "unpriced": {},
        "bold": priced(1000, retire=["gas"]),
        "next": priced(
            1000, retire={"gas": 0.88}, fleet_from={"variant": "unpriced", "power_gw": 0}
        ),
    }
    study = two_hours(tmp_path, variants=variants, replay={"hourly": ["hourly.csv", "dull.csv"]})
    (tmp_path / "case/dull.csv").write_text("demand_mw,sun\n0,0.1\n100,0\n")
    answer = run(study, tmp_path / "out").answer
    assert answer[0].startswith("For bold, do not count on 0.1 GW")
    assert "falls short in 1 of 2 years" in next(
        said for said in answer if "For next, build" in said
    )


def sunny_at_zero(folder, **keys):
    """The points may build solar, which saves 19.4 M$ a year with no storage at all."""
    hourly = {"demand_mw": [50, 100], "sun": [1, 0]}
    return two_hours(folder, [GAS, NEW_SOLAR], hourly, build=["renewable"], **keys)


def test_where_0_gw_is_not_solved_the_answer_does_not_pass_off_what_else_saves(tmp_path):
    keys = {"refine": False, "ldes": STORE | {"power_gw": [0.01, 0.02]}}
    study = sunny_at_zero(tmp_path, **keys, **priced(5000))
    headline = run(study, tmp_path / "out").answer[0]
    assert headline.startswith("Build at most 0.01 GW of LDES (1 h, 100 %), and perhaps none.")
    assert "since 0 GW is not solved" in headline
    edit_study(study, variants={"reference": {}, "dearer": priced(6000)})
    results = run(study, tmp_path / "out")
    assert results.recommendation["power_gw"].item() == 0
    assert "Solved together, none is built" in results.answer[0]


def test_a_replay_is_held_against_the_system_that_the_saving_is_counted_from(tmp_path):
    """With no sun, the store and its solar are 15 M$ for nothing, and 0 GW wastes only 2.5."""
    study = sunny_at_zero(tmp_path, replay={"hourly": ["hourly.csv", "dull.csv"]}, **priced(1000))
    (tmp_path / "case/dull.csv").write_text("demand_mw,sun\n50,0\n100,0\n")
    answer = run(study, tmp_path / "out").answer
    assert answer[1] == "Its fleet serves all demand in 2 years."
    assert "replay.power_gw: [0, best]" in answer[-1]
    edit_study(study, replay={"hourly": ["hourly.csv", "dull.csv"], "power_gw": [0, "best"]})
    row = run(study, tmp_path / "out").recommendation.row(0, named=True)
    assert (row["saving_usd_yr"], row["replay_saving_usd_yr"]) == pytest.approx((28.8e6, 6.9e6))


def test_a_rival_may_not_make_an_allowed_unit_dearer(tmp_path):
    variants = {"sun": priced(9000, value={"unit": "new-solar"}), "store": {"rivals": ["sun"]}}
    study = two_hours(tmp_path, [GAS, NEW_SOLAR], variants=variants, build=["renewable"])
    assert "`build` already allows new-solar, for less than the price of 'sun'" in refusal(study)


def test_a_least_cost_plan_alone_has_its_own_answer_and_report(tmp_path):
    hourly = {"demand_mw": [50, 100], "sun": [1, 0]}
    keys = {"build": ["renewable"], "retire": {"gas": 0.25}, "replay": {"hourly": ["hot.csv"]}}
    study = without_ldes(two_hours(tmp_path, [GAS, NEW_SOLAR], hourly, **keys))
    (tmp_path / "case/hot.csv").write_text("demand_mw,sun\n50,1\n160,0\n")
    results = run(study, tmp_path / "out", report=True)
    assert results.baselines["baseline_cost_usd_yr"].item() == pytest.approx(43.8e6 + 2.5e6)
    assert (results.results.height, results.capacity.height, results.failed) == (0, 2, 0)
    assert results.answer[:2] == (
        "The least-cost system costs 46.3 M$ a year, or 70.5 $ a MWh of electric demand. It builds "
        "50 MW of solar, and retires 50 MW of gas. It emits 0.44 Mt of CO2 a year.",
        "Its fleet falls short in its one year. 43,800 MWh go unserved in 4,380 hours.",
    )
    page = (tmp_path / "out/report.html").read_text()
    assert 'id="least-cost-systems"' in page
    assert "oundary cost" not in page


@pytest.mark.parametrize(
    ("keys", "cause", "words"),
    [
        (
            {"retire": ["gas"], "replay": {"hourly": ["hourly.csv", "dull.csv"]}},
            "replay",
            # Half of the time 50 MW go unserved at 1,000 $/MWh: 33.8 - 219 / 2.
            "its fleet falls short in 1 of 2 years, and with the penalties loses 75.7 M$ a year",
        ),
        (
            {
                "uncertainty": {
                    "table": "draws.csv",
                    "parameters": {
                        "gas": {"scale": {"technology": "gas", "column": "variable_cost_per_mwh"}}
                    },
                }
            },
            "draws",
            "it pays in only 25 % of 4 draws",
        ),
    ],
)
def test_a_finding_that_reverses_the_choice_is_in_the_headline(tmp_path, keys, cause, words):
    study = two_hours(tmp_path, **keys, **priced(1000))
    (tmp_path / "draws.csv").write_text("gas\n0.1\n0.15\n0.2\n1\n")
    (tmp_path / "case/dull.csv").write_text("demand_mw,sun\n0,0.1\n100,0\n")
    results = run(study, tmp_path / "out")
    assert results.answer[0].startswith(f"Do not count on 0.1 GW of LDES (1 h, 100 %): {words}")
    assert results.recommendation["reversed_by"].item() == cause
    assert ("(uncertainty)" in results.answer[-1]) == (cause != "draws")


def test_the_report_is_drawn_again_only_when_it_would_differ(tmp_path):
    study, page = two_hours(tmp_path, **priced(1000)), tmp_path / "out/report.html"

    def is_drawn():
        before = page.exists() and page.stat().st_mtime_ns
        run(study, page.parent, report=True)
        return page.stat().st_mtime_ns != before

    assert [is_drawn(), is_drawn()] == [True, False]
    (page.parent / "figures/boundary-cost.pdf").unlink()
    assert is_drawn()
    edit_study(study, name="renamed")
    assert is_drawn()


@pytest.mark.parametrize(("rate", "cause"), [(0.05, None), (0.3, "outages")])
def test_what_outages_leave_unserved_counts_against_the_saving(tmp_path, rate, cause):
    """Beside the store, gas gives 20 MW. Only the baseline keeps a plant that stands in for it."""
    plants = GAS, "old,old,firm,existing,200,200,,,,", SOLAR.replace("500", "100")
    figures = {"forced_outage_rate": rate, "mean_repair_h": 2}
    variants = {"v": {"set": [{"name": "gas", "column": c, "to": to} for c, to in figures.items()]}}
    keys = {"retire": ["old"], "replay": {"samples": 400}, "variants": variants}
    study = two_hours(tmp_path, plants, HOURS | {"demand_mw": [0, 120]}, **keys, **priced(3000))
    results = run(study, tmp_path / "out")
    row = results.recommendation.row(0, named=True)
    assert row["replay_saving_usd_yr"] == pytest.approx(43.8e6 - 30e6, rel=1e-4)
    assert row["eue_low_mwh_yr"] < rate * 20 * 4380 < row["eue_high_mwh_yr"]
    assert row["outage_penalty_usd_yr"] == pytest.approx(1000 * row["eue_mwh_yr"])
    assert row["reversed_by"] == cause
    assert results.answer[0].startswith("Do not count on 0.1 GW" if cause else "Build 0.1 GW")
    assert results.answer[1].startswith("With plants derated, its fleet serves all demand")
    assert f"adds {row['eue_mwh_yr'] / 1000:.1f} M$ a year in penalties" in " ".join(results.answer)


@pytest.mark.parametrize("usd_per_kw", [1000, 5000])
def test_the_best_points_hours_are_taken_while_a_worker_is_still_there(
    tmp_path, monkeypatch, usd_per_kw
):
    """At 1,000 $/kW the best is 0.1 GW. At 5,000 none pays, and the peak is at the first."""
    saved, save = [], Parts.save

    def noting(parts, name, outcome):
        saved.append((name.partition("_")[2], bool(outcome.hourly), outcome.solve_seconds))
        return save(parts, name, outcome)

    monkeypatch.setattr(Parts, "save", noting)
    ldes = STORE | {"power_gw": [0, 0.1, 0.2, 0.3, 0.4, 0.5]}
    study = two_hours(tmp_path, ldes=ldes, **priced(usd_per_kw))
    results = ldes_sweep.run(study, tmp_path / "out", workers=1, report=False, progress=False)
    first, again = (own for own in saved if own[0] == "0.1")
    assert (first[1], again[1], again[2]) == (False, True, first[2])
    assert saved.index(again) < len(saved) - 2
    hours = results.dispatch.filter(unit="ldes", power_gw=0.1).collect()
    assert hours["output_mw"].to_list() == pytest.approx([0, 100])
