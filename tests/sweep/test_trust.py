"""What a result folder and its sentences must never keep silent about."""

import errno
import shutil
from pathlib import Path

import polars as pl
import pytest

import ldes_sweep
from ldes_sweep import InputError, RunError
from ldes_sweep.model.settings import Settings
from ldes_sweep.sweep.answers.curves import curves_in_words
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.planning.plan import Plan
from ldes_sweep.sweep.results import folder, gather
from ldes_sweep.sweep.results.parts import Parts
from tests.support.data import FAULTS
from tests.support.studies import edit_study, replace_in, run, solved_parts, solves_in_last_run

pytestmark = pytest.mark.usefixtures("kept_actors")


@pytest.fixture
def short(study):
    return edit_study(study, {"power_gw": [1, 2]}, hours=24, refine=False, dispatch=[1])


def said_of(results):
    return " ".join(results.warnings)


@pytest.mark.parametrize("suffix", [".parquet", ".hourly"])
def test_any_changed_bit_of_a_part_is_noticed(short, tmp_path, suffix):
    run(short, out := tmp_path / "out")
    plan = Plan(ldes_sweep.load_scenario(short))
    path = solved_parts(out)[0].with_suffix(suffix)
    whole = path.read_bytes()
    for place in range(4, len(whole), len(whole) // 40):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        (parts := Parts(out)).restore(plan)
        assert parts.damaged == {path.name} or b"ldes-sweep sha256 " not in path.read_bytes()
    run(short, out)
    assert solves_in_last_run(out) == 1


@pytest.mark.parametrize(
    "columns", [["system_cost_usd_yr"], ["system_cost_usd_yr", "lower_bound_usd_yr"]]
)
def test_an_older_part_must_agree_with_its_bound_and_costs(tmp_path, capsys, columns):
    old = shutil.copytree(Path(__file__).with_name("results") / "format-2", tmp_path / "old")
    before = ldes_sweep.open_results(old / "out").results["system_cost_usd_yr"].to_list()
    path = solved_parts(old / "out")[1]
    pl.read_parquet(path).with_columns(pl.col(columns) * 1.0001).write_parquet(path)
    after = run(old / "scenario.yaml", old / "out", progress=True).results
    assert f"is not used: {path.name}" in capsys.readouterr().err
    assert after["system_cost_usd_yr"].to_list() == pytest.approx(before, rel=2e-6)
    assert after["solved_by"].to_list() == [None, "benders"]


def test_tables_without_their_parts_are_not_overwritten(short, tmp_path):
    before = run(short, out := tmp_path / "out").results
    shutil.rmtree(out / "parts")
    replace_in(short.parent / "case/generators.csv", "1400", "1401")
    with pytest.raises(InputError, match="--replace"):
        run(short, out)
    run(short, out, replace=True)
    assert ldes_sweep.open_results(out / "replaced/1").results.equals(before)


def test_a_report_or_export_never_stands_beside_other_tables(short, tmp_path):
    ldes_sweep.export(run(short, out := tmp_path / "out"))
    (out / "report.html").write_text("of two points")
    run(short, out)
    assert not (out / "outdated").exists()
    ldes_sweep.export(run(edit_study(short, {"power_gw": [1, 2, 3]}), out), out / "csv")
    assert {path.name for path in out.glob("outdated/1/*")} == {"report.html", "results.xlsx"}
    run(edit_study(short, hours=12), out, replace=True)
    assert (out / "replaced/1/csv/results.csv").exists()
    assert not [*out.glob("csv/*"), *out.glob("*.xlsx"), *out.glob("*.html")]


def test_an_interrupted_replace_splits_nothing(short, tmp_path, monkeypatch):
    before, copy, copied = run(short, out := tmp_path / "out").results, folder._copy, []

    def interrupted(source, target):
        if len(copied) == 9:
            raise KeyboardInterrupt
        copied.append(copy(source, target))

    with monkeypatch.context() as patched:
        patched.setattr(folder, "_copy", interrupted)
        with pytest.raises(KeyboardInterrupt):
            run(edit_study(short, hours=12), out, replace=True)
    assert ldes_sweep.open_results(out).results.equals(before)
    run(short, out, replace=True)
    assert [path.name for path in (out / "replaced").iterdir()] == ["1"]
    assert ldes_sweep.open_results(out / "replaced/1").results.equals(before)


def test_a_folder_that_is_renamed_during_a_run(short, tmp_path, monkeypatch):
    save, out = Parts.save, tmp_path / "out"

    def renamed_after_one(parts, name, outcome):
        if parts.saved == 1:
            out.rename(tmp_path / "moved")
        return save(parts, name, outcome)

    with monkeypatch.context() as patched:
        patched.setattr(Parts, "save", renamed_after_one)
        with pytest.raises(RunError, match="was moved or deleted during the run"):
            run(short, out)
    assert not out.exists()
    run(short, tmp_path / "moved")
    assert solves_in_last_run(tmp_path / "moved") == 2


def test_the_start_of_the_range_is_not_called_the_least_capacity(short, tmp_path):
    results = run(
        edit_study(short, {"duration_h": [24, 100]}, targets_usd_per_kw=[]), tmp_path / "out"
    )
    assert "the least capacity is 1 GW (24 h, 42.5 %), the start of the range" in curves_in_words(
        Study(results)
    )


def test_penalties_off_the_grid_are_said(short, tmp_path):
    edit_study(short, {"power_gw": [2]}, build=[], dispatch=[0.1])
    assert "1 of 1 refinement points" in said_of(run(short, tmp_path / "out"))


def test_a_line_that_burns_surplus_is_said(tmp_path):
    results = run(FAULTS / "line-burns-surplus/scenario.yaml", tmp_path)
    assert "Lines carry power both ways in the same hour" in said_of(results)


def test_an_unbounded_study_names_the_unit_and_does_not_advise_another_try(tmp_path):
    results = run(FAULTS / "unbounded/scenario.yaml", tmp_path)
    assert set(results.results["status"]) == {"unbounded"}
    assert "'new-solar'" in said_of(results)
    assert "again" not in said_of(results)


def test_an_exception_is_shown_as_one_and_not_as_a_lost_worker(
    short, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(Plan, "settings_for", lambda *_: Settings("benders", time_limit_s=None))
    results = run(short, tmp_path / "out", progress=True)
    assert {*results.results["status"], *results.baselines["status"]} == {"error"}
    assert "raised TypeError, at solver.py, line " in said_of(results)
    assert "lost" not in capsys.readouterr().err


def test_no_variants_money_is_shown_in_anothers_currency(short, tmp_path):
    results = run(edit_study(short, variants={"a": {}, "b": {"currency": "EUR"}}), tmp_path / "out")
    assert "CU/kW" in results.answer[0]
    assert "currencies differ ($ and EUR)" in said_of(results)


def test_money_in_millions():
    point = ldes_sweep.solve_point(FAULTS / "money-in-millions/scenario.yaml", 0.3)
    assert point.result["system_cost_usd_yr"] == pytest.approx(410.70982, rel=1e-6)


def test_a_short_baseline_gives_no_headline_figure(short, tmp_path):
    variants = {"short": {"baseline": {"retire": ["gas"]}}, "reference": {}}
    results = run(edit_study(short, variants=variants), tmp_path / "out")
    peaks = dict(results.summary.select("variant", "peak_boundary_cost_usd_per_kw").rows())
    said = curves_in_words(Study(results))
    assert said.startswith("What LDES (short, 100 h, 42.5 %) seems to save rests on penalties")
    assert peaks["short"] is None
    assert f"{peaks['reference']:,.0f} $/kW" in said


def test_plants_that_the_baseline_keeps_at_a_loss_are_said(short, tmp_path):
    dear = {"set": [{"technology": "gas", "column": "fixed_om_per_mw_yr", "to": 2e5}]}
    kept = dear | {"retire": []}
    said = said_of(run(edit_study(short, variants={"dear": dear, "kept": kept}), tmp_path / "out"))
    assert "The baseline of dear keeps plants that earn under 25 % of their fixed O&M" in said


@pytest.mark.parametrize("method", ["benders", "interior"])
def test_a_candidate_that_is_built_below_its_limit_earns_just_its_cost(zonal, method):
    point = ldes_sweep.solve_point(zonal, 0.25, method=method)
    battery = point.generation.filter(technology="battery").row(0, named=True)
    assert battery["revenue_usd_yr"] > 1e6
    assert battery["margin_usd_yr"] == pytest.approx(0, abs=1e-3 * battery["revenue_usd_yr"])


def test_many_points_are_bundled_and_a_damaged_bundle_is_solved_again(
    study, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("ldes_sweep.sweep.results.parts._MOST_LOOSE", 4)
    out, powers_gw = tmp_path / "out", [n / 10 for n in range(1, 14)]
    edit_study(study, {"power_gw": powers_gw}, hours=24, refine=False, replay={"foresight_h": 24})
    first = run(study, out)
    bundles = sorted(out.glob("parts/bundle-*"))
    assert (len(bundles), solved_parts(out)) == (4, [])
    assert run(study, out).capacity.equals(first.capacity)
    assert solves_in_last_run(out) == 0
    bundles[1].write_bytes(bundles[1].read_bytes()[:-9])
    again = run(study, out)
    assert 3 <= solves_in_last_run(out) < 10
    costs = (results.results["system_cost_usd_yr"].to_list() for results in (again, first))
    assert next(costs) == pytest.approx(next(costs), rel=2e-6)
    capsys.readouterr()
    ldes_sweep.run(study, out, report=False)
    assert "damaged" not in capsys.readouterr().err


def test_loose_parts_are_bundled_a_few_at_a_time_and_replacing_drops_the_outdated(
    study, tmp_path, monkeypatch
):
    def bundled(folder):
        return [pl.read_parquet(path).height for path in sorted(folder.glob("parts/bundle-*"))]

    variants = {"same": {}, "changed": {"reserve_fraction": 0.3}}
    edit_study(study, {"power_gw": [1, 2, 3, 4]}, hours=24, refine=False, variants=variants)
    first = run(study, out := tmp_path / "out")
    monkeypatch.setattr("ldes_sweep.sweep.results.parts._MOST_LOOSE", 4)
    assert run(study, out).results.equals(first.results)
    assert (bundled(out), solves_in_last_run(out)) == ([4, 4, 2], 0)
    variants["changed"]["reserve_fraction"] = 0.4
    run(edit_study(study, variants=variants), out, replace=True)
    assert (sum(bundled(out)), solves_in_last_run(out)) == (10, 5)
    assert bundled(out / "replaced/1") == [4, 4, 2]


def test_a_stray_copy_of_a_part_is_passed_over(short, tmp_path):
    first = run(short, out := tmp_path / "out")
    shutil.copy(part := solved_parts(out)[0], copy := part.with_stem(f"{part.stem} (copy)"))
    assert run(short, out).results.equals(first.results)
    assert (solves_in_last_run(out), copy.exists()) == (0, True)


@pytest.mark.parametrize("pattern", ["parts/bundle-*", "parts/*.hourly", "targets.parquet"])
def test_a_file_that_cannot_be_read_for_now_is_not_taken_for_damaged_or_absent(
    short, tmp_path, monkeypatch, pattern
):
    def open_but_for_one(path, *arguments, usual=Path.open, **options):
        if path == unreadable:
            raise OSError(errno.ESTALE, "Stale file handle")
        return usual(path, *arguments, **options)

    monkeypatch.setattr("ldes_sweep.sweep.results.parts._MOST_LOOSE", 2)
    first = run(short, out := tmp_path / "out")
    unreadable = next(out.glob(pattern))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_but_for_one)
        with pytest.raises((RunError, InputError), match="cannot be read: Stale file handle"):
            run(short, out)
    assert run(short, out).results.equals(first.results)
    assert solves_in_last_run(out) == 0


def test_damaged_files_are_named_once_and_do_not_hinder_bundling(
    short, tmp_path, monkeypatch, capsys
):
    edit_study(short, {"power_gw": list(range(1, 10))}, dispatch=[1, 9])
    run(short, out := tmp_path / "out")
    for path in solved_parts(out):
        (path.with_suffix(".hourly") if path.stem.endswith("_9.0") else path).write_bytes(b"")
    edit_study(short, {"power_gw": list(range(1, 9))}, dispatch=[1])
    monkeypatch.setattr("ldes_sweep.sweep.results.parts._MOST_LOOSE", 4)
    assert run(short, out, progress=True).results["status"].to_list() == ["optimal"] * 8
    assert "9 file(s) are damaged" in capsys.readouterr().err
    assert [pl.read_parquet(path).height for path in sorted(out.glob("parts/bundle-*"))][-2:] == [
        4,
        4,
    ]
    run(short, out, progress=True)
    assert "damaged" not in capsys.readouterr().err


def test_tables_that_are_only_in_part_of_the_last_run_are_not_read(short, tmp_path, monkeypatch):
    def write_results_alone(path, *arguments, write=gather.write_batches):
        if path.name != "results.parquet":
            raise RunError("the disk is full")
        write(path, *arguments)

    run(short, out := tmp_path / "out")
    edit_study(short, {"power_gw": [1, 2, 3]})
    with monkeypatch.context() as patch:
        patch.setattr(gather, "write_batches", write_results_alone)
        with pytest.raises(RunError, match="the disk is full"):
            run(short, out)
    with pytest.raises(InputError, match="may not belong together"):
        ldes_sweep.open_results(out)
    assert run(short, out).costs["power_gw"].max() == 3
    assert solves_in_last_run(out) == 0
