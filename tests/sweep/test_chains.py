"""Studies in which one step's fleet stands in the next."""

import shutil

import polars as pl
import pytest

import ldes_sweep
from tests.support.studies import edit_study, refusal, run, solves_in_last_run
from tests.support.two_hours import (
    STORE,
    priced,
    two_hours,
)

pytestmark = pytest.mark.usefixtures("kept_actors")


def test_a_chain_is_the_same_fleets_written_by_hand(zonal, tmp_path):
    later = {
        "scale": {"column": "demand_mw", "by": 1.4},
        "co2_cap_t_yr": 2e5,
        "retire": {"gas": 0.1},
    }
    variants = {
        "y2045": later | {"fleet_from": {"variant": "y2035", "power_gw": 0.3}},
        "y2035": {"retire": {"gas": 0.4}, "ldes": {"zone": "city"}},
    }
    edit_study(zonal, {"power_gw": [0, 0.5]}, variants=variants, refine=False, baseline="same")
    results = run(zonal, tmp_path / "out", workers=2)
    assert "Each step is blind to the next" in " ".join(results.answer)

    fleet, lines = (
        t.filter(variant="y2035", power_gw=0.3) for t in (results.capacity, results.lines)
    )
    assert fleet["built_mw"].sum() > 400
    hand = shutil.copytree(zonal.parent, tmp_path / "hand")
    for table, size in (("generators", "capacity_mw"), ("storage", "power_mw")):
        rows = []
        for row in pl.read_csv(hand / f"case/{table}.csv", infer_schema=False).to_dicts():
            built, retired = fleet.filter(unit=row["name"]).select("built_mw", "retired_mw").row(0)
            rows.append(row | {size: str(float(row[size]) - built - retired)})
            standing = {"name": f"old {row['name']}", "status": "existing", size: str(built)}
            rows += [row | standing] * (built > 0)
        ldes = {"name": "old store", "technology": "old", "zone": "city", "status": "existing"}
        ldes |= {"power_mw": "300", "duration_h": "100", "efficiency": "0.425"}
        pl.DataFrame(rows + [ldes] * (table == "storage")).write_csv(hand / f"case/{table}.csv")
    built = lines["built_mw"]
    widened = pl.col("capacity_mw") + built, pl.col("max_new_mw") - built
    pl.read_csv(hand / "case/lines.csv").with_columns(*widened).write_csv(hand / "case/lines.csv")
    point = ldes_sweep.solve_point(edit_study(hand / "scenario.yaml", variants={"v": later}), 0.5)
    chained = results.results.filter(variant="y2045", power_gw=0.5).row(0, named=True)
    for column in ("baseline_cost_usd_yr", "system_cost_usd_yr"):
        assert chained[column] == pytest.approx(point.result[column], rel=3e-6)


def test_each_step_takes_the_best_amount_and_follows_its_price(tmp_path):
    def chain(first_price):
        variants = {
            "a": priced(first_price, retire={"gas": 0.25}),
            "b": priced(
                1000, scale={"column": "demand_mw", "by": 1.5}, fleet_from={"variant": "a"}
            ),
            "c": priced(1000, scale={"column": "demand_mw", "by": 2}, fleet_from={"variant": "b"}),
        }
        keys = {"variants": variants, "replay": {"hourly": ["hourly.csv"]}}
        return run(two_hours(tmp_path, **keys), tmp_path / "out")

    results = chain(1000)
    assert results.recommendation["power_gw"].to_list() == pytest.approx([0.1, 0.05, 0.05], 1e-3)
    assert results.baselines["baseline_cost_usd_yr"].to_list() == pytest.approx(
        [43.8e6, 21.9e6, 21.9e6], 1e-3
    )
    replayed = results.replay.filter(pl.col("power_gw").is_null())["system_cost_usd_yr"]
    assert replayed.to_list() == pytest.approx(results.baselines["baseline_cost_usd_yr"].to_list())
    assert results.capacity.filter(variant="c", unit="gas")["capacity_mw"].max() == 150
    chain(1000)
    assert solves_in_last_run(tmp_path / "out") == 0
    assert chain(5000).variants["fleet_from_gw"].to_list() == [None, 0, pytest.approx(0.15, 1e-3)]


def test_what_stands_of_a_unit_stays_where_that_unit_is_offered_again(tmp_path):
    """100 MW of battery stand, and 50 more are needed. Only 20 of them are within its limit."""
    later = {"scale": {"column": "demand_mw", "by": 1.5}, "fleet_from": {"variant": "a"}}
    valued = {"value": {"unit": "battery"}}
    variants = {
        "a": valued,
        "rivalled": later | priced(2000, rivals=["a"]),
        "battery": later | valued,
        "ldes": later | priced(2000),
    }
    study = two_hours(tmp_path, variants=variants)
    header = "name,technology,status,power_mw,duration_h,efficiency,power_cost_per_mw_yr"
    (tmp_path / "case/storage.csv").write_text(f"{header}\nbattery,battery,candidate,120,1,1,1e5")
    results = run(study, tmp_path / "out")
    baseline = results.baselines.filter(variant="rivalled")["baseline_cost_usd_yr"].item()
    assert baseline == pytest.approx(20 * 100_000 + 30 * 438_000, 1e-4)
    assert results.portfolio["system_cost_usd_yr"][0] == pytest.approx(50 * 100_000, 1e-4)


def test_a_step_passes_on_none_of_what_is_not_worth_building(tmp_path):
    variants = {"a": priced(9000), "b": priced(1000, fleet_from={"variant": "a"})}
    keys = {"variants": variants, "refine": False, "ldes": STORE | {"power_gw": [0.06, 0.1]}}
    results = run(two_hours(tmp_path, **keys), tmp_path / "out")
    assert results.recommendation["saving_usd_yr"].to_list() == [None, pytest.approx(33.8e6)]


def test_a_step_whose_fleet_is_not_solved_has_no_results(tmp_path):
    impossible = {
        "constraints": {"x": {"sum": "capacity_mw", "technology": "gas", "at_least": 900}}
    }
    variants = {"a": impossible, "b": {"fleet_from": {"variant": "a"}}, "alone": priced(1000)}
    results = run(two_hours(tmp_path, variants=variants), tmp_path / "out")
    assert "For b, there is no answer, since the baseline has" in " ".join(results.answer)
    waiting = results.results.filter(variant="b")
    assert set(waiting["message"]) == {"the point whose fleet it starts with is not known"}
    assert set(results.results.filter(variant="alone")["status"]) == {"optimal"}


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        (
            {"a": {"fleet_from": {"variant": "b"}}, "b": {"fleet_from": {"variant": "a"}}},
            "goes in a circle: 'a' starts from 'b', which starts from 'a'",
        ),
        ({"a": {"fleet_from": {"variant": "a"}}}, "'a' starts from 'a'"),
        ({"y2035": {}, "b": {"fleet_from": {"variant": "y2036"}}}, "'y2036' is not a variant; did"),
        ({"a": {"co2_price_per_t": [1, 2]}, "b": {"fleet_from": {"variant": "a"}}}, "a =1, a =2"),
        ({"a": {}, "b": {"fleet_from": {"variant": "a", "power_gw": [1, 2]}}}, "must be one power"),
        ({"a": {"rivals": ["z"]}}, "'z' is not a variant"),
        ({"a": priced(1, rivals=["a"])}, "'a' is this variant itself"),
        ({"a": {}, "b": {"rivals": ["a"]}}, "'a' has no price"),
    ],
)
def test_a_wrong_link_is_refused_by_name(tmp_path, variants, words):
    assert words in refusal(two_hours(tmp_path, variants=variants))


@pytest.mark.parametrize("most_loose", [4, 128])
def test_replacing_keeps_the_later_steps_that_have_not_changed(
    study, tmp_path, monkeypatch, most_loose
):
    monkeypatch.setattr("ldes_sweep.sweep.results.parts._MOST_LOOSE", most_loose)
    later = {"fleet_from": {"variant": "first", "power_gw": 1}, "reserve_fraction": 0.25}
    variants = {"first": {}, "later": later, "other": {"reserve_fraction": 0.3}}
    edit_study(study, {"power_gw": [1, 2, 3]}, hours=24, refine=False, variants=variants)
    run(study, out := tmp_path / "out")
    variants["other"]["reserve_fraction"] = 0.4
    run(edit_study(study, variants=variants), out, replace=True)
    assert solves_in_last_run(out) == 4  # The other's baseline and three points.
