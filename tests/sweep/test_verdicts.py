"""Whole studies whose tables and sentences could owe an answer to a penalty or a wrong name."""

import re

import numpy as np
import polars as pl
import pytest

import ldes_sweep
from ldes_sweep.sweep.answers.prices import measure
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.terminal.closing import closing_text
from tests.support.data import STUDIES, copy_of_study
from tests.support.studies import replace_in, run

pytestmark = pytest.mark.usefixtures("kept_actors")

PEAK = "peak_boundary_cost_usd_per_kw"


@pytest.fixture(params=["benders", "interior", "reference"])
def solve(request, tmp_path):
    def solved(study, out=tmp_path / "out", **options):
        path = STUDIES / study / "scenario.yaml" if isinstance(study, str) else study
        results = run(path, out, method=request.param, **options)
        assert results.failed == 0
        for sentence in results.details:
            assert "financed at" in sentence or not re.search(r"\$/kW\b", sentence)
        return results

    return solved


def assert_no_verdict(results, missed):
    assert results.summary.select("verdict", PEAK).row(0) == ("penalty", None)
    assert results.targets.select("verdict", "best_power_gw").row(0) == ("penalty", None)
    assert results.results.filter(pl.col("power_gw") > 0)["viable"].is_null().all()
    for said in (" ".join(results.details), " ".join(closing_text(Study(results)).split())):
        assert f"The baseline {missed}" in said
        assert not re.search("pays from|peaks at|is worth building", said)


def test_an_avoided_reserve_penalty_is_no_saving(solve):
    """The reserve is 15 % of a mean demand of 70 MW."""
    missed = "lacks 91,980 MWh a year of reserve, at a penalty of 1,000 $/MWh"
    assert_no_verdict(results := solve("baseline-reserve-penalty"), missed)
    shown = Study(results).points_of(results.summary.row(0, named=True))
    assert not any(shown["added_value_usd_per_kw"])


def test_an_avoided_co2_penalty_is_no_saving(solve):
    """Gas gives 100 MW in half the hours, at 0.4 t/MWh."""
    missed = "misses its CO2 cap by 175,200 t a year, at a penalty of 10,000 $/t"
    assert_no_verdict(solve("default-co2-penalty"), missed)


def test_check_the_tables_the_api_and_the_report_share_a_finding(tmp_path, capsys):
    study, words = STUDIES / "baseline-reserve-penalty/scenario.yaml", "nothing that can hold the"
    assert main(["check", str(study)]) == 0
    assert words in "".join(capsys.readouterr())
    results = run(study, tmp_path)
    page = ldes_sweep.write_report(results).read_text()
    assert results.findings["finding"].to_list() == ["short_reserve"]
    assert all(
        words in text for text in (results.findings["message"][0], results.warnings[0], page)
    )
    assert "rests on penalties" in page
    assert "136,561" not in page


def test_draws_that_shed_load_make_no_chance(solve):
    results = solve("draws-rest-on-unserved")
    is_short = 90 * results.draws["demand"] > 100
    assert (results.draw_targets["verdict"] == "penalty").to_list() == is_short.to_list()
    said = " ".join(results.details)
    assert "worth building in 0 % of 17 draws" in said
    assert "In 15 of 32 draws, what LDES (100 h, 50 %) seems to save rests on penalties" in said


DAY_MW = [10.0] * 12 + [80.0] * 11 + [100.025]
"""Twelve cheap hours, eleven dear ones, and one in which 100 MW fall short."""


def peaky(demand_mw=DAY_MW, fixed_om_per_mw_yr=0, **keys):
    plants = {"name": ["coal", "gas"], "technology": ["coal", "gas"], "kind": "firm"}
    plants |= {"status": "existing", "capacity_mw": 50, "fixed_om_per_mw_yr": fixed_om_per_mw_yr}
    case = ldes_sweep.build_case(
        generators=pl.DataFrame(plants | {"variable_cost_per_mwh": [50, 100]}),
        hourly=pl.DataFrame({"demand_mw": demand_mw}),
        imbalance_cost_per_mwh=2000,
        reserve_shortage_cost_per_mwh=0,
        reserve_fraction=0,
    )
    ldes = {"power_gw": [0, 0.005], "duration_h": 12, "efficiency": 1}
    return ldes_sweep.build_scenario({"case": case, "retire": {}, "ldes": ldes} | keys)


def test_a_first_kw_that_only_serves_a_shortfall_never_pays(solve):
    """A large fixed cost widens the gaps, until they hide what the first step avoids."""
    demand_mw = np.random.default_rng(0).uniform(10, 95, 500)
    demand_mw[::25] = 100.02
    results = solve(peaky(demand_mw, 1e9, targets_usd_per_kw=[5000]))
    assert results.summary.select("verdict", "peak_rests_on_penalty").row(0) == ("saves", True)
    assert results.targets["verdict"].item() == "penalty"
    shown = Study(results).points_of(results.summary.row(0, named=True))
    assert shown["marginal_value_usd_per_kw_yr"][0] is None


def test_the_design_space_and_comparisons_leave_out_avoided_penalties(solve):
    """A MW earns 12 h x 50 $/MWh a day. At 1 MW, the shortfall adds a twelfth to that."""
    ldes = {"power_gw": [0.001, 0.005], "duration_h": [6, 12], "efficiency": 1}
    results = solve(peaky(ldes=ldes))
    factor = results.variants["annuity_factor"].item()
    assert results.summary[PEAK].max() > 1.07 * 12 * 50 * 0.365 * factor
    real = pytest.approx(12 * 50 * 0.365 * factor, rel=2e-3)
    assert results.design_space["power_cost_usd_per_kw"].max() == real
    assert measure(study := Study(results), study.curves).values[1] == real


def test_a_draw_that_is_ahead_only_through_penalties_counts_as_not_paying(solve):
    """The margin is 600 $/MW a day at a gas price of 100, and the shortfall adds 50."""
    gas = {"set": {"name": "gas", "column": "variable_cost_per_mwh"}, "uniform": [90, 110]}
    keys = {"ldes": {"power_gw": [0.001], "duration_h": 12, "efficiency": 1}}
    keys |= {"finance": {"discount_rate": 0, "lifetime_years": 10}, "targets_usd_per_kw": [2190]}
    keys |= {"uncertainty": {"draws": 16, "parameters": {"gas": gas}}}
    results = solve(peaky(**keys))
    assert (results.draws["gas"] > 100.2).sum() == 8
    assert results.uncertainty["share_viable"].item() == 0.5
    said = " ".join(results.details)
    assert "pays in 50 % of 16 draws" in said
    assert "of the rest it comes out ahead only through penalties" in said


def geothermal_costs(results, cost_per_mw_yr):
    """Gas at 100 $/MWh makes what the drawn limit leaves of 100 MW."""
    return [mw * cost_per_mw_yr + (100 - mw) * 100 * 8760 for mw in results.draws["geo-limit"]]


def test_each_variant_has_its_own_drawn_baselines(solve):
    results = solve("draw-baseline-shared")
    for variant, cost_per_mw_yr in ("dear-geo", 400_000), ("cheap-geo", 200_000):
        rows = results.draw_results.filter(variant=variant, power_gw=0.01)
        expected = geothermal_costs(results, cost_per_mw_yr)
        assert rows["baseline_cost_usd_yr"].to_list() == pytest.approx(expected, rel=2e-6)
        assert set(rows["boundary_cost_usd_per_kw"]) == {0}


def test_drawn_baselines_follow_a_changed_case(solve, tmp_path):
    study = copy_of_study("draw-baseline-shared", tmp_path).with_name("one.yaml")
    solve(study)
    replace_in(study.parent / "case/generators.csv", "400000", "200000")
    results = solve(study, replace=True)
    costs = results.draw_results.filter(power_gw=0.01)["baseline_cost_usd_yr"]
    assert costs.to_list() == pytest.approx(geothermal_costs(results, 200_000), rel=2e-6)


def test_a_stores_own_price_follows_its_drawn_hours_and_energy_cost(solve):
    results = solve("draw-energy-cost-ignored")
    prices = [10 + hours * cells / 1000 for _, hours, cells in results.draws.rows()]
    assert results.draw_targets["target_usd_per_kw"].to_list() == pytest.approx(prices)
    assert "worth building in 50 % of 4 draws" in " ".join(results.details)


def test_a_store_that_changes_nothing_is_viable_everywhere(solve):
    results = solve("viable-flips")
    assert set(results.results.select("viable", "opportunity_value_usd_yr").rows()) == {(True, 0)}
    assert results.summary[PEAK].item() == 0


def test_a_line_gets_no_credit_for_a_block_of_its_own(solve):
    results = solve("unbuilt-line-in-loop")
    assert (results.summary[PEAK].item(), results.targets["verdict"].item()) == (0, "too_dear")
    assert results.refinements.filter(power_gw=0)["marginal_value_usd_per_kw_yr"].item() is None
    assert "a-c saves nothing at any amount that was solved" in " ".join(results.details)
    assert "(a-c), above 0 GW it obeys Kirchhoff's voltage law" in results.warnings[0]


def test_a_parameter_with_no_effect_is_not_ranked(solve):
    results = solve("sobol-phantom")
    assert "and in the draws financed at" in " ".join(closing_text(Study(results)).split())
    shares = results.sensitivity.filter(answer=PEAK)
    assert shares.filter(pl.col("share_of_variance") > 0.05)["parameter"].to_list() == ["b-rate"]
    idle = shares.filter(pl.col("parameter").is_in(["g-voll", "h-reserve-penalty"]))
    assert idle.select("share_of_variance", "share_of_variance_low").rows() == [(0, 0)] * 2


def test_parts_of_a_faulty_model_are_not_mixed_with_new_ones(solve, tmp_path):
    study = copy_of_study("old-parts-resumed", tmp_path)
    resumed = run(study, study.with_name("written-by-167d969"))
    for rows in (resumed.results, solve(study).results):
        assert rows["system_cost_usd_yr"].to_list() == pytest.approx([5531.94e6] * 3)
        assert rows["opportunity_value_usd_yr"].to_list() == [0] * 3
