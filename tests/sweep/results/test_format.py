"""Studies and their result folders, as earlier formats wrote them. Never regenerate these."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import ldes_sweep
from ldes_sweep.sweep.results.earlier.names import baseline_name
from tests.support.studies import replace_in, run, solves_in_last_run


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")


@pytest.mark.parametrize("version", ["format-1", "format-2"])
def test_it_opens_and_resumes_without_solving(version, tmp_path):
    old = shutil.copytree(Path(__file__).with_name(version), tmp_path / "old")
    written = {path.stem: pl.read_parquet(path) for path in old.glob("out/*.parquet")}
    before = ldes_sweep.open_results(old / "out")
    assert "Boundary cost" in ldes_sweep.write_report(before).read_text()
    after = ldes_sweep.run(old / "scenario.yaml", old / "out", report=False, progress=False)
    assert json.loads((old / "out/run.json").read_text())["runs"][-1]["solves"] == 0
    for name in ("results", "summary", "targets", "costs", "capacity", "generation"):
        table = written[name]
        assert table.height > 0
        for results in (before, after):
            assert_frame_equal(getattr(results, name).select(table.columns), table)
    for name, table in written.items():
        assert getattr(after, name).columns[: table.width] == table.columns
    assert after.results["solved_by"].is_null().all()
    for results in (before, after):
        assert set(results.results["asset"]) == {"ldes"}
        assert results.costs["power_gw"].equals(results.costs["ldes_power_gw"])


def test_a_newer_format_is_refused(old):
    replace_in(old / "out/run.json", '"format_version": 1', '"format_version": 99')
    with pytest.raises(ldes_sweep.InputError, match="upgrade"):
        ldes_sweep.open_results(old / "out")


def test_its_tables_gain_the_later_columns(old):
    before = ldes_sweep.open_results(old / "out")
    assert before.lines.is_empty()
    assert before.dispatch.collect()["flow_mw"].is_null().all()
    after = ldes_sweep.run(old / "scenario.yaml", old / "out", report=False, progress=False)
    assert set(after.results["emissions_t_yr"]) == {0}
    stores = after.capacity.filter(kind="storage")
    assert stores["charge_power_mw"].to_list() == stores["capacity_mw"].to_list()


@pytest.fixture
def third(tmp_path):
    """Its variant `clean` sheds load to meet its target. The other two are right."""
    return shutil.copytree(Path(__file__).with_name("format-3"), tmp_path / "third")


def test_format_3_opens_whole_and_says_what_it_is(third):
    results = ldes_sweep.open_results(third / "out")
    for path in third.glob("out/*.parquet"):
        written, table = pl.read_parquet(path), getattr(results, path.stem)
        assert table.columns[: written.width] == written.columns
        assert table.height == written.height
        if "system_cost_usd_yr" in written:
            assert table["system_cost_usd_yr"].equals(written["system_cost_usd_yr"])
    assert results.dispatch.collect().height > 0
    assert results.results["verdict"].null_count() == 0
    assert "earlier ldes-sweep" in results.warnings[0]
    assert 'id="chance-of-paying"' in ldes_sweep.write_report(results).read_text()


@pytest.mark.usefixtures("kept_actors")
def test_format_3_resumes_with_nothing_wrong_kept(third, tmp_path, capsys):
    stored = ldes_sweep.open_results(third / "out")
    resumed = run(third / "scenario.yaml", third / "out", progress=True)
    assert "solved again, since unserved energy no longer helps" in capsys.readouterr().err
    fresh = run(third / "scenario.yaml", tmp_path / "fresh")
    assert 0 < solves_in_last_run(third / "out") < solves_in_last_run(tmp_path / "fresh") / 2
    assert resumed.draws.equals(stored.draws)
    for name in ("results", "draw_results", "replay"):
        columns = ["variant", "power_gw", "system_cost_usd_yr", "verdict"]
        tables = (getattr(results, name).select(columns) for results in (resumed, fresh))
        assert_frame_equal(*tables, rel_tol=1e-5)
    kept, before = (own.results.filter(variant="store") for own in (resumed, stored))
    assert kept["solve_seconds"].equals(before["solve_seconds"])
    assert resumed.answer == fresh.answer
    assert not any("earlier" in warning for warning in resumed.warnings)
    run(third / "scenario.yaml", third / "out")
    assert solves_in_last_run(third / "out") == 0


@pytest.mark.parametrize("setting", ["reserve_mw: 50", "step_weight: demand_mw"])
def test_a_later_setting_is_a_change_of_an_earlier_folders_inputs(old, setting):
    (path,) = old.rglob("case.yaml")
    path.write_text(f"{path.read_text()}\n{setting}\n")
    with pytest.raises(ldes_sweep.InputError, match=f"{setting.partition(':')[0]} changed"):
        run(old / "scenario.yaml", old / "out")
    scenario = ldes_sweep.load_scenario(old / "scenario.yaml")
    name = baseline_name(scenario.variants[0], scenario.settings)
    assert not list(old.glob(f"out/parts/{name}*"))
