"""Whole studies inside a Ray session that the caller already has."""

import shutil

import duckdb
import pandas as pd
import polars as pl
import pyomo.environ as pyo
import pytest
import ray

import ldes_sweep
from ldes_sweep import InputError
from ldes_sweep.model.economics import Finance
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.results.parts import Parts
from tests.support.studies import (
    KEYS,
    assert_same_answers,
    edit_study,
    replace_in,
    run,
    solved_parts,
    solves_in_last_run,
)

pytestmark = pytest.mark.usefixtures("own_ray")

FEW = {"power_gw": [0, 1, 2]}


def test_one_worker_two_workers_and_the_reference_agree(study, tmp_path):
    dear = {"scale": [{"technology": "gas", "column": "variable_cost_per_mwh", "by": 2}]}
    variants = {"plain": {}, "dear": dear, "half": {"retire": {"gas": 0.5}}}
    edit_study(
        study,
        FEW | {"duration_h": [10, 50], "efficiency": [0.4, 0.7]},
        variants=variants,
        hours=24,
        refine=False,
        dispatch=[1],
    )
    results = run(study, tmp_path / "one")
    run(study, tmp_path / "two", workers=2)
    run(study, tmp_path / "reference", method="reference", workers=2)
    assert_same_answers(tmp_path / "one", tmp_path / "two")
    assert_same_answers(tmp_path / "one", tmp_path / "reference")
    assert ray.is_initialized()
    assert solves_in_last_run(tmp_path / "one") == 24 + 2  # No gas is left, at either price.
    assert results.results.equals(results.results.sort(KEYS))
    baselines = dict(results.results.select("variant", "baseline_cost_usd_yr").iter_rows())
    assert baselines["plain"] == baselines["half"] < baselines["dear"]

    totals = results.costs.group_by(KEYS).agg(pl.col("cost_usd_yr").sum()).sort(KEYS)
    points = totals.drop_nulls()["cost_usd_yr"].to_list()
    assert points == pytest.approx(results.results["system_cost_usd_yr"].to_list(), rel=1e-8)
    own = totals.filter(pl.col("ldes_power_gw").is_null()).select("variant", "cost_usd_yr")
    assert dict(own.iter_rows()) == pytest.approx(baselines, rel=1e-8)
    for path in (*(tmp_path / "one").glob("*.parquet"), tmp_path / "one" / "dispatch"):
        pattern = str(path / "*.parquet" if path.is_dir() else path)
        shape = pl.read_parquet(pattern).shape
        assert pd.read_parquet(path).shape == duckdb.read_parquet(pattern).df().shape == shape


def test_off_grid_answers_match_direct_solves(study, tmp_path):
    edit_study(study, {"power_gw": [0, 3]}, targets_usd_per_kw=[300, 1e5], dispatch=[])
    results = run(study, tmp_path / "out")
    assert results.results["ldes_power_gw"].to_list() == [0, 3]
    summary, (target, too_dear) = results.summary.row(0, named=True), results.targets.to_dicts()
    budget_usd_yr = results.baselines["baseline_cost_usd_yr"].item()

    def optimum(usd_per_kw, goal):
        """The LDES as a priced candidate in the unreduced model."""
        model = ldes_sweep.pyomo_model(study, 0)
        model.ldes_power_mw.setub(3000)
        model.ldes_energy_mwh.setub(None)
        model.duration = pyo.Constraint(expr=model.ldes_energy_mwh == 100 * model.ldes_power_mw)
        price = 1000 * usd_per_kw / Finance().annuity_factor
        saving = budget_usd_yr - model.system_cost_usd_yr.expr - price * model.ldes_power_mw
        model.system_cost_usd_yr.deactivate()
        if goal != "saving":
            model.viable = pyo.Constraint(expr=saving / 1e3 >= 0)
        goals = {"saving": saving, "least": -model.ldes_power_mw, "most": model.ldes_power_mw}
        model.goal = pyo.Objective(expr=goals[goal], sense=pyo.maximize)
        pyo.SolverFactory("highs").solve(model)
        return pyo.value(saving) if goal == "saving" else model.ldes_power_mw.value / 1000

    gap_usd_yr = 3e-6 * budget_usd_yr
    assert 0 < summary["min_viable_power_gw"] == pytest.approx(optimum(0, "least"), abs=0.002)
    assert optimum(summary["peak_boundary_cost_usd_per_kw"], "saving") == pytest.approx(
        0, abs=gap_usd_yr
    )
    assert target["min_viable_power_gw"] == pytest.approx(optimum(300, "least"), abs=0.002)
    assert target["max_viable_power_gw"] == pytest.approx(optimum(300, "most"), abs=0.002)
    assert target["best_saving_usd_yr"] == pytest.approx(optimum(300, "saving"), abs=gap_usd_yr)
    assert too_dear["min_viable_power_gw"] is None
    assert (summary["refined"], summary["peak_at_range_edge"]) == (True, False)

    run(study, tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 0
    unrefined = run(edit_study(study, refine=False), tmp_path / "out")
    assert unrefined.refinements.is_empty()
    assert unrefined.summary["min_viable_power_gw"].item() > summary["min_viable_power_gw"]


def test_resume_solves_only_what_is_missing(study, tmp_path):
    out = tmp_path / "out [1] *"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    first = run(edit_study(study, FEW, refine=False, dispatch=[1]), out).results

    moved = shutil.copytree(study.parent, tmp_path / "moved") / study.name
    edit_study(moved, name="renamed", variants={"new name": {}}, finance={"lifetime_years": 40})
    again = run(moved, out).results
    assert solves_in_last_run(out) == 0
    assert again["boundary_cost_usd_per_kw"][1] > first["boundary_cost_usd_per_kw"][1] > 0

    part = solved_parts(out)[0]
    part.write_bytes(part.read_bytes()[:200])
    wider = run(edit_study(study, {"power_gw": [0, 1, 1.5, 2]}, dispatch=[2]), out)
    assert solves_in_last_run(out) == 3  # The damaged one, the new one, and one for its hours.
    kept = wider.results.filter(pl.col("ldes_power_gw") != 1.5)["system_cost_usd_yr"]
    assert kept.to_list() == pytest.approx(first["system_cost_usd_yr"].to_list(), rel=2e-6)
    assert set(wider.dispatch.collect()["ldes_power_gw"]) == {None, 2}
    assert (out / "notes.txt").read_text() == "mine"


def test_results_of_other_inputs_are_neither_mixed_nor_destroyed(study, tmp_path):
    out = tmp_path / "out"
    run(edit_study(study, {"power_gw": 1}), out)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    with pytest.raises(InputError, match='method changed from "fast" to "reference"'):
        run(study, out, method="reference")
    replace_in(study.parent / "case/generators.csv", "1400", "1401")
    replace_in(study.parent / "case/case.yaml", "0.15", "0.1")
    with pytest.raises(InputError, match="generators changed") as caught:
        run(study, out)
    assert "reserve_fraction changed from 0.15 to 0.1" in str(caught.value)
    assert "another --out" in str(caught.value)
    with pytest.raises(InputError, match="holds another study"):
        run(edit_study(study, variants={"other": {}}), out)
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


@pytest.mark.parametrize("name", ["results.parquet", "run.json"])
def test_someone_elses_file_is_not_overwritten(study, tmp_path, name):
    (tmp_path / name).write_text("theirs")
    with pytest.raises(InputError, match=name):
        run(study, tmp_path)
    assert (tmp_path / name).read_text() == "theirs"


def test_a_time_limit_gives_rows_with_a_reason_and_a_rerun_mends_them(study, tmp_path, capsys):
    out = tmp_path / "out"
    good = run(edit_study(study, {"power_gw": [1]}, refine=False, dispatch=[]), out).results
    edit_study(study, FEW, solver={"time_limit_s": 1e-9})
    assert main(["run", str(study), "--out", str(out)]) == 1
    assert "2 of 3 points have the status time_limit" in capsys.readouterr().err
    table = pl.read_parquet(out / "results.parquet")
    assert table.schema == good.schema
    assert table["status"].to_list() == ["time_limit", "optimal", "time_limit"]
    assert "cold retry" in table["message"][0]
    assert table["system_cost_usd_yr"].null_count() == 2
    assert run(edit_study(study, solver={}), out).failed == 0
    assert solves_in_last_run(out) == 2


def test_a_study_with_zones_and_a_cap(zonal, tmp_path):
    out = tmp_path / "out"
    results = run(edit_study(zonal, {"power_gw": [0, 0.5]}, refine=False), out, report=True)
    points = results.results
    assert points["emissions_t_yr"].to_list() == pytest.approx([400_000] * 2)
    for table, column, total in (
        (results.zones, "ldes_mw", [0, 500]),
        (results.zones, "emissions_t_yr", [400_000] * 2),
        (results.generation, "emissions_t_yr", [400_000] * 2),
        (results.costs, "cost_usd_yr", points["system_cost_usd_yr"].to_list()),
    ):
        sums = table.group_by("ldes_power_gw").agg(pl.col(column).sum()).drop_nulls()
        assert sums.sort("ldes_power_gw")[column].to_list() == pytest.approx(total)
    figures = {path.stem for path in out.glob("figures/*.svg")}
    assert figures >= {"emissions", "ldes-by-zone", "lines"}

    looser = ldes_sweep.solve_point(edit_study(zonal, co2_cap_t_yr=401_000), 0.5).result
    saved_usd_per_t = (points["system_cost_usd_yr"][1] - looser["system_cost_usd_yr"]) / 1000
    assert points["co2_shadow_price_usd_per_t"][1] == pytest.approx(saved_usd_per_t, rel=0.02)
    with pytest.raises(InputError, match=r"co2_cap_t_yr changed from 400000\.0 to null"):
        run(edit_study(zonal, co2_cap_t_yr=None), out)


@pytest.mark.parametrize("is_saved", [True, False])
def test_the_tables_of_a_run_stopped_while_saving_agree_with_its_parts(
    study, tmp_path, monkeypatch, is_saved
):
    save, out = Parts.save, tmp_path / "out"

    def interrupted_at_the_last(parts, name, outcome):
        is_last = parts.saved == 3
        if is_saved or not is_last:
            save(parts, name, outcome)
        if is_last:
            raise KeyboardInterrupt
        return True

    monkeypatch.setattr(Parts, "save", interrupted_at_the_last)
    with pytest.raises(KeyboardInterrupt):
        run(edit_study(study, FEW, hours=24, refine=False, dispatch=[]), out)
    results = ldes_sweep.open_results(out)
    assert (results.results["status"] == "optimal").sum() == len(solved_parts(out)) == 2 + is_saved
    assert results.summary["complete"].to_list() == [is_saved]
