"""Studies that compare technologies and prices, and the folders that they leave."""

import openpyxl
import polars as pl
import pyarrow.parquet as pq
import pytest

import ldes_sweep
from ldes_sweep import InputError
from ldes_sweep.sweep.answers.curves import curves_in_words
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.cli import main
from tests.support.studies import edit_study, replace_in, run, solves_in_last_run

pytestmark = pytest.mark.usefixtures("kept_actors")
EVERYTHING = ["renewable", "storage"]


def test_variants_can_be_technologies_with_their_own_terms(study, tmp_path):
    hydrogen = {
        "duration_h": 20,
        "efficiency": 0.3,
        "self_discharge_per_h": 0.01,
        "power_gw": [1.5],
    }
    variants = {
        "iron-air": {},
        "hydrogen": {"ldes": hydrogen, "finance": {"lifetime_years": 40}},
        "dear money": {"finance": {"discount_rate": 0.08}, "ldes": {"power_gw": [1, 3]}},
    }
    targets = [{"name": "cell", "usd_per_kw": 100, "usd_per_kwh": 2}]
    keys = {"variants": variants, "targets": targets, "targets_usd_per_kw": [], "dispatch": []}
    results = run(edit_study(study, {"power_gw": [1, 2]}, refine=False, **keys), tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 1 + 3 + 1 + 1  # The last is the portfolio.
    assert results.variants["variant"].to_list() == list(variants)
    prices = dict(results.targets.select("variant", "target_usd_per_kw").rows())
    assert prices == {"iron-air": 300, "hydrogen": 140, "dear money": 300}
    cost = {
        (v, gw): c
        for v, gw, c in results.results.select(
            "variant", "ldes_power_gw", "boundary_cost_usd_per_kw"
        ).rows()
    }
    ratio = (1 - 1.08**-20) / 0.08 / ((1 - 1.025**-20) / 0.025)
    assert cost["dear money", 1] == pytest.approx(ratio * cost["iron-air", 1])
    alone = edit_study(study, hydrogen, variants={}, finance={"lifetime_years": 40})
    expected = ldes_sweep.solve_point(alone, 1.5, method="reference").result
    assert cost["hydrogen", 1.5] == pytest.approx(expected["boundary_cost_usd_per_kw"], rel=1e-4)


def test_the_design_space_is_where_targets_start_to_pay(study, tmp_path):
    edit_study(study, {"power_gw": [0, 3], "duration_h": [4, 12, 100]}, dispatch=[])
    frontier = run(study, tmp_path / "out").design_space
    assert frontier["ldes_duration_h"].n_unique() > 1
    ends = frontier.select("energy_cost_usd_per_kwh", "power_cost_usd_per_kw").to_numpy()
    for n, (per_kwh, per_kw) in enumerate(((ends[::2] + ends[1::2]) / 2).tolist()):
        targets = [
            {"name": str(f), "usd_per_kw": f * per_kw, "usd_per_kwh": f * per_kwh}
            for f in (0.999, 1.001)
        ]
        priced = run(
            edit_study(study, targets=targets, targets_usd_per_kw=[]), tmp_path / "out"
        ).targets
        paying = priced.drop_nulls("min_viable_power_gw").select("target", "ldes_duration_h").rows()
        assert paying == [("0.999", frontier["ldes_duration_h"][2 * n])]


@pytest.mark.parametrize("tolerance", [1e-6, 1e-3])
def test_in_an_optimised_system_the_peak_is_the_value_of_the_first_kw(study, tmp_path, tolerance):
    policy = {"retire": ["gas"], "build": EVERYTHING}
    edit_study(study, {"power_gw": [0, 1]}, baseline=policy, targets_usd_per_kw=[1e6])
    first_kw = ldes_sweep.solve_point(study, 1e-4, method="reference").result
    results = run(edit_study(study, solver={"tolerance": tolerance}), tmp_path / "out")
    summary = results.summary.row(0, named=True)
    assert (summary["peak_power_gw"], summary["peak_at_range_edge"]) == (0, False)
    assert summary["peak_boundary_cost_usd_per_kw"] == pytest.approx(
        first_kw["boundary_cost_usd_per_kw"], rel=0.01
    )
    assert results.results.select("opportunity_value_usd_yr", "viable").row(0) == (0, True)
    assert results.targets["min_viable_power_gw"].item() is None
    assert "highest for the first kW" in curves_in_words(Study(results))


def test_a_system_that_is_cheaper_without_ldes_has_no_peak(study, tmp_path):
    results = run(edit_study(study, {"power_gw": [0, 1]}, retire=[]), tmp_path / "out")
    assert "viable with no LDES at all" in curves_in_words(Study(results))
    assert results.summary.select("min_viable_power_gw", "peak_power_gw").row(0) == (0, None)
    assert "Only 96 hours are modelled. They are scaled 91.25 times" in results.warnings[1]


def test_penalties_are_named_only_where_they_matter(study, tmp_path):
    results = run(edit_study(study, {"power_gw": [0, 0.01]}, build=[]), tmp_path / "out")
    assert "Nothing in the range is viable" in curves_in_words(Study(results))
    (warning,) = [line for line in results.warnings if "unserved" in line]
    assert warning.startswith("At 2 of 2 points")
    assert f"up to {results.results['unserved_mwh'].max():,.0f} MWh a year unserved" in warning
    trace = results.misses.with_columns(penalty_usd_yr=2.7)
    trace.write_parquet(tmp_path / "out/misses.parquet")
    assert "penalty" not in " ".join(ldes_sweep.open_results(tmp_path / "out").warnings)


def test_hours_are_kept_at_the_peak_and_off_the_grid(study, tmp_path):
    out = tmp_path / "out"
    results = run(edit_study(study, {"power_gw": [0, 3]}, dispatch=["peak", 2.345, 7]), out)
    kept = set(results.dispatch.collect()["ldes_power_gw"].drop_nulls())
    assert sorted(kept) == pytest.approx(
        [results.summary["peak_power_gw"].item(), 2.345, 7], rel=0.01
    )
    assert set(results.costs["ldes_power_gw"].drop_nulls()) == {0, 3, *kept}
    assert results.results.height == 2
    run(study, out)
    assert solves_in_last_run(out) == 0


def test_a_failed_solve_for_hours_keeps_the_optimal_part(study, tmp_path, capsys):
    out = tmp_path / "out"
    good = run(edit_study(study, {"power_gw": [1]}, dispatch=[]), out).results
    again = run(edit_study(study, dispatch=[1], solver={"time_limit_s": 1e-9}), out, progress=True)
    assert again.results.equals(good)
    assert "the earlier result is kept, without hours" in capsys.readouterr().err


def test_replace_solves_only_what_changed_and_loses_nothing(study, tmp_path):
    out = tmp_path / "out"
    scale = [{"name": "new-wind", "column": "invest_cost_per_mw_yr", "by": 2}]
    variants = {"plain": {}, "dear": {"scale": scale}}
    first = run(edit_study(study, {"power_gw": [1]}, variants=variants, dispatch=[]), out).results
    scale[0]["by"] = 3
    words = "'dear': generators changed: invest_cost_per_mw_yr of 'new-wind' from 92000 to 138000"
    with pytest.raises(InputError, match=words):
        run(edit_study(study, variants=variants), out)
    second = run(study, out, replace=True).results
    assert solves_in_last_run(out) == 2  # Its one point, and 0 GW.
    assert second.filter(variant="plain").equals(first.filter(variant="plain"))
    assert ldes_sweep.open_results(out / "replaced/1").results.equals(first)
    replace_in(study.parent / "case/hourly.csv", "0.4166", "0.5")
    with pytest.raises(InputError, match="series behind profile of 'wind-farm' has other values"):
        run(study, out)


def test_exports_keep_text_as_text_and_files_say_what_they_hold(study, tmp_path, capsys):
    out = tmp_path / "out"
    results = run(edit_study(study, {"power_gw": [0.01]}, variants={"=1+1": {}}), out)
    assert main(["export", str(out)]) == 0
    cell = openpyxl.load_workbook(out / "results.xlsx")["results"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert main(["export", str(out)]) == 2
    assert main(["export", str(out), "--format", "csv"]) == 0
    row = pl.read_csv(out / "csv/results.csv").row(0, named=True)
    assert row["variant"] == "'=1+1"
    assert row["boundary_cost_usd_per_kw"] == results.results["boundary_cost_usd_per_kw"].item()
    for path in (*out.glob("*.parquet"), *out.glob("dispatch/*")):
        assert all(field.metadata[b"description"] for field in pq.read_schema(path))
    units = {f.name: f.metadata[b"unit"] for f in pq.read_schema(out / "results.parquet")}
    assert (units["boundary_cost_usd_per_kw_yr"], units["viable"]) == (b"USD/kW/yr", b"")
    assert "LDES (100 h, 42.5 %)" in results._repr_html_()
