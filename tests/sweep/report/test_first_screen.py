"""Four studies answer their question on the first screen, with the figures of their tables."""

import polars as pl
import pytest
import yaml

import ldes_sweep
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.inputs.scenario.bundled import FOLDER
from ldes_sweep.sweep.report import charts
from ldes_sweep.sweep.terminal.closing import closing_text
from tests.support.browser import BROWSERS, visited
from tests.support.data import IS_THOROUGH
from tests.support.namespaces import needs_namespaces
from tests.support.studies import new_study, run

pytestmark = needs_namespaces
DRAWS = 64 if IS_THOROUGH else 8


def bundled(name):
    content = yaml.safe_load((FOLDER / f"{name}.yaml").read_text())
    return content | {"case": FOLDER / content["case"]}


def scaled(technology, column, by):
    return {"scale": {"technology": technology, "column": column, "by": by}}


@pytest.fixture(scope="module")
def studies(tmp_path_factory, kept_actors):
    folder = tmp_path_factory.mktemp("studies")
    many = new_study(
        folder / "many",
        {"power_gw": [0, 0.5, 1], "duration_h": [6, 24, 100], "efficiency": [0.4, 0.55, 0.7]},
        hours=48,
        refine=False,
        targets=[{"usd_per_kw": 400, "usd_per_kwh": 8}],
        targets_usd_per_kw=None,
        variants={
            "wind": scaled("wind", "invest_cost_per_mw_yr", [0.8, 1.2]),
            "reference": {},
            "gas": scaled("gas", "variable_cost_per_mwh", [0.1, 2]),
        },
    )
    capped = {
        "case": FOLDER / "five-years",
        "years": [2021],
        "co2_cap_t_yr": 150_000,
        "baseline": "same",
        "ldes": {"power_gw": [0, 0.3], "duration_h": 100, "efficiency": 0.425},
        "targets_usd_per_kw": [700],
        "replay": {"years": "each"},
        "variants": {"cap": {"set": {"technology": "gas", "column": "co2_t_per_mwh", "to": 0.4}}},
    }
    sources = {
        "many": many,
        "capped": capped,
        "risky": bundled("uncertain-costs"),
        "clean": bundled("clean-options"),
    }
    sources["risky"]["uncertainty"]["draws"] = DRAWS
    with pytest.MonkeyPatch.context() as patch:
        # The other figures lie below the first screen, and would take most of the time.
        for name in () if IS_THOROUGH else charts.CHARTS.keys() - {"alternatives"}:
            patch.delitem(charts.CHARTS, name)
        return {
            n: run(own, folder / n / "out", workers=2, report=True) for n, own in sources.items()
        }


def m(usd_yr):
    return f"{usd_yr / 1e6:,.1f} M$ a year"


def expected_of_many(results):
    targets = results.targets.filter(variant="reference").sort("own_saving_usd_yr")
    best = targets.row(-1, named=True)
    design = f"{best['ldes_duration_h']:g} h, {100 * best['ldes_efficiency']:g} %"
    yield f"Build {best['best_power_gw']:g} GW of LDES ({design})"
    yield f"saves {m(best['own_saving_usd_yr'])}"
    yield f"which saves {m(targets['own_saving_usd_yr'][-2])}"
    yield "The assumption that matters most is gas"
    assert f"In detail: reference, {design}" in (results.folder / "report.html").read_text()


def expected_of_risky(results):
    own, baseline = (
        results.replay.filter(pl.col("power_gw").is_null() == n) for n in (False, True)
    )
    target, factor = results.targets.row(0, named=True), results.variants["annuity_factor"][0]
    costs = own["system_cost_usd_yr"] - baseline["system_cost_usd_yr"]
    loss = (costs * own["year_weight"]).sum() + 1100e6 * target["best_power_gw"] / factor
    assert (own["unserved_h"] > 0).sum() == 4
    yield f"its fleet falls short in 4 of 5 years, and with the penalties loses {m(loss)}"
    assert "But its fleet falls short in 4 of 5" in (results.folder / "report.html").read_text()
    yield f"it saves {m(target['own_saving_usd_yr'])}"
    yield f"{own['unserved_mwh'].max():,.0f} MWh go unserved"
    share = (results.draw_targets["verdict"] == "pays").mean()
    yield f"{100 * share:.0f} % of {DRAWS} draws"


def expected_of_clean(results):
    for share in ("0.9", "1"):
        portfolio = results.portfolio.filter(pl.col("variant").str.ends_with(f"={share}")).row(
            0, named=True
        )
        plant = results.targets.filter(variant=f"plant, clean share ={share}").row(0, named=True)
        yield f"For clean share ={share}, build {round(portfolio['power_gw'], 2):g} GW of iron-air"
        yield f"saves {m(portfolio['baseline_cost_usd_yr'] - portfolio['system_cost_usd_yr'])}"
        yield (
            f"saves {m(plant['own_saving_usd_yr'])} with {round(plant['best_power_gw'], 2):g} GW; "
            "hills-city (line) does not pay"
        )


def expected_of_capped(results):
    assert "has no effect" not in " ".join(results.warnings)
    own = results.replay.drop_nulls("power_gw").sort("emissions_t_yr")
    yield (
        f"misses its CO2 cap in {(own['emissions_t_yr'] > 150_010).sum()} of 5 years: at worst, in "
        f"{own['replay_year'][-1]}, it emits {own['emissions_t_yr'][-1]:,.0f} t against 150,000"
    )


@pytest.mark.parametrize("browser", BROWSERS)
def test_the_first_screen_answers_and_each_row_opens_its_design(studies, tmp_path, browser):
    pages = (results.folder / "report.html" for results in studies.values())
    visits = dict(
        zip(studies, visited("tests.sweep.report.glance", browser, tmp_path, *pages), strict=True)
    )
    for name, results in studies.items():
        assert (results.folder / "report.html").stat().st_size < 10e6
        assert " ".join(closing_text(Study(results)).split()).endswith(" ".join(results.answer))
        for width in ("desktop", "phone"):
            assert visits[name][width] == list(results.answer)
        for words in globals()[f"expected_of_{name}"](results):
            assert words in " ".join(results.answer)

    seen, results = visits["many"], studies["many"]
    paying = results.targets.filter(verdict="pays").sort("own_saving_usd_yr", descending=True)
    savings = [row[2] for row in seen["sorted"]]
    assert len(savings) == len(seen["looks"]) == len(set(seen["looks"])) == 45
    assert savings[: paying.height] == [m(usd).split()[0] for usd in paying["own_saving_usd_yr"]]
    keys = paying.select("variant", "ldes_duration_h", "ldes_efficiency").row(0, named=True)
    points = results.results.filter(**keys)["boundary_cost_usd_per_kw"]
    assert seen["opened"]["costs"][1:] == pytest.approx(points[1:].to_list(), rel=1e-5)
    assert seen["opened"]["fleet"]["LDES"] == 1000 * paying["best_power_gw"][0]
    earnings = results.earnings.filter(**keys, power_gw=paying["best_power_gw"][0])
    assert seen["opened"]["cost"] == pytest.approx(
        [earnings["owner_cost_usd_yr"].item() / 1e6], 1e-5
    )
    assert seen["opened"]["is_in_view"]
    assert ldes_sweep.open_results(results.folder).answer == results.answer
