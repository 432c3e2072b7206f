"""The sentences and small tables that the report and the terminal share."""

import numpy as np
import pytest

import ldes_sweep
from ldes_sweep.model.economics import frontier
from ldes_sweep.sweep.answers import fleet, reliability, spread
from ldes_sweep.sweep.answers.curves import NOT_ALIKE, curves_in_words
from ldes_sweep.sweep.answers.focus import choose_focus
from ldes_sweep.sweep.answers.shape import boundary_line
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.terminal.closing import closing_text
from tests.support.studies import edit_study, run, with_years

pytestmark = pytest.mark.usefixtures("kept_actors")
GAS = {"technology": "gas", "column": "variable_cost_per_mwh"}


def test_none_is_worth_building_where_only_other_plants_save(study, tmp_path):
    keys = {"variants": {"dear": {"scale": [GAS | {"by": 8}]}}, "targets_usd_per_kw": [20_000]}
    results = run(edit_study(study, {"power_gw": [0, 1]}, dispatch=[], **keys), tmp_path / "out")
    assert results.targets["max_viable_power_gw"].item() > 0
    assert curves_in_words(Study(results)).startswith(
        "At 20,000 $/kW, none of LDES (100 h, 42.5 %) is worth building"
    )
    assert "none is worth building" in closing_text(Study(results))


def test_the_best_design_is_named_and_lines_keep_the_order_of_efficiencies(study, tmp_path):
    ldes = {"power_gw": [0, 0.2, 1, 2], "duration_h": [6, 24], "efficiency": [0.35, 0.5, 0.7, 0.9]}
    keys = {
        "targets": [{"usd_per_kw": 300, "usd_per_kwh": 8}],
        "targets_usd_per_kw": [],
        "hours": 48,
    }
    results = run(edit_study(study, ldes, dispatch=[], refine=False, **keys), tmp_path / "out")
    best, found = results.targets.sort("best_saving_usd_yr").row(-1, named=True), Study(results)
    design = f"{best['ldes_duration_h']:g} h, {100 * best['ldes_efficiency']:g} %"
    assert f"The best design is {design}." in curves_in_words(found)
    powers_gw = np.linspace(0.05, 2, 79)
    lines = np.array(
        [np.interp(powers_gw, *boundary_line(found, curve)) for curve in found.curves[4:]]
    )
    assert (np.diff(lines, axis=0) > -0.01).all()
    solved = results.results.filter(ldes_duration_h=24, ldes_efficiency=0.7)[
        "boundary_cost_usd_per_kw"
    ]
    assert np.interp([0.2, 1, 2], powers_gw, lines[2]) == pytest.approx(solved[1:].to_numpy())
    truth = ldes_sweep.solve_point(study, 0.35, duration_h=24, efficiency=0.7).result[
        "boundary_cost_usd_per_kw"
    ]
    straight = np.interp(0.35, [0.2, 1], solved[1:3])
    assert abs(np.interp(0.35, powers_gw, lines[2]) - truth) < abs(straight - truth) / 2


def test_a_duration_that_wins_only_by_rounding_has_no_stretch():
    assert frontier({24: 1000.0, 100: 1000.0 + 1e-11}) == [(24, 0, 1000), (24, 1000 / 24, 0)]


def test_mixed_kinds_and_where_they_stand(zonal, tmp_path):
    variants = {"store": {}, "line": {"value": {"unit": "hills-city"}}}
    edit_study(
        zonal,
        {"power_gw": [0, 1.5]},
        hours=48,
        variants=variants,
        dispatch=[],
        targets_usd_per_kw=[300],
    )
    results = run(zonal, tmp_path / "out", workers=2)
    found = Study(results)
    assert curves_in_words(found).endswith(NOT_ALIKE)
    focus = choose_focus(found)
    best_gw = results.targets.filter(variant="store")["best_power_gw"].item()
    assert 0 < focus.best_gw == best_gw < 1.5
    placed_mw = sum(float(row[1].replace(",", "")) for row in fleet.zones_table(focus)[1])
    assert placed_mw == pytest.approx(1000 * best_gw, abs=2)
    assert {row[0] for row in fleet.lines_table(focus)[1]} == set(results.lines["line"])
    price = results.baselines.filter(variant="store")["co2_shadow_price_usd_per_t"].item()
    assert f"and of {price:,.0f} in the baseline" in " ".join(fleet.emission_answers(focus))
    page = ldes_sweep.write_report(results, variant="line").read_text()
    assert "In detail: line, hills-city" in page
    assert "cap" in [
        text.get_text() for text in ldes_sweep.figures(results)["emissions"].legends[0].texts
    ]


@pytest.mark.parametrize(
    ("count", "words"), [(8, "too few draws to rank"), (32, "parameter gas explains most")]
)
def test_the_draws_end_with_a_chance_its_error_and_its_cause(study, tmp_path, count, words):
    parameters = {"gas": {"scale": GAS, "uniform": [0.2, 1.2]}}
    keys = {"uncertainty": {"draws": count, "parameters": parameters}, "dispatch": []}
    results = run(edit_study(study, {"power_gw": [0.5]}, **keys), tmp_path / "out")
    paying = (results.draw_results["boundary_cost_usd_per_kw"] >= 1100).mean()
    (said,) = spread.chance_answers(Study(results), results.summary.to_dicts())
    assert 0 < paying < 1
    assert f" in {100 * paying:.0f} % of {count} draws (" in said
    assert words in said
    assert {"uncertainty", "chance-of-paying", "sensitivity"} <= ldes_sweep.figures(results).keys()


def test_the_worst_year_of_a_replay_stands_beside_the_baselines(study, tmp_path):
    keys = {
        "hours": None,
        "years": [2001],
        "replay": {"years": "each", "power_gw": 1},
        "refine": False,
    }
    results = run(edit_study(with_years(study), {"power_gw": [1]}, **keys), tmp_path / "out")
    found, own = Study(results), results.replay.filter(power_gw=1)
    (said,) = reliability.replay_answers(found, found.curves)
    assert f"for {own['unserved_h'].mean():,.1f} hours a year on average; its worst is 2002" in said
    assert said.endswith("The baseline's serves all demand in 3 years.")
    assert said in " ".join(closing_text(found).split())
    assert 'id="replay"' in ldes_sweep.write_report(results).read_text()


def test_a_drawn_baseline_that_falls_short_is_said(study, tmp_path):
    parameters = {"demand": {"scale": {"column": "demand_mw"}, "choice": [1, 3]}}
    keys = {"uncertainty": {"draws": 4, "parameters": parameters}, "hours": 24, "refine": False}
    results = run(edit_study(study, {"power_gw": [1]}, **keys), tmp_path / "out")
    assert "In 2 of 4 draws, a baseline leaves" in " ".join(results.warnings)
