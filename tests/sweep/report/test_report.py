import base64
import re
import shutil
from html import unescape
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from matplotlib import rc_context

import ldes_sweep
from ldes_sweep.sweep.answers.comparisons import effects, effects_answer, years_table
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.report import style
from tests.support.browser import BROWSERS, visited
from tests.support.namespaces import needs_namespaces
from tests.support.studies import edit_study, new_study, replace_in, run, with_years

SCRIPT = "<script>document.title='owned'</script>"
ODD_TECHNOLOGY = "_$x$ <b>"


@pytest.fixture(scope="module")
def solved(tmp_path_factory, kept_actors):
    folder = tmp_path_factory.mktemp("report")
    ldes = {"power_gw": [0, 0.001, 1, 2], "duration_h": [10, 100], "efficiency": [0.5]}
    dear = {"scale": [{"technology": "gas", "column": "variable_cost_per_mwh", "by": [2]}]}
    variants = {SCRIPT: {}, "$x$": {"reserve_fraction": 0.05}, "gas": dear}
    study = new_study(folder, ldes, name=SCRIPT, variants=variants, dispatch=[1], refine=False)
    replace_in(folder / "case/generators.csv", "wind-farm,wind", f"wind-farm,{ODD_TECHNOLOGY}")
    return ldes_sweep.run(study, folder / "out", progress=False).folder


def texts(svg):
    return {
        "".join(node.itertext()).strip() for node in ElementTree.parse(svg).findall(".//{*}text")
    }


def test_the_report_is_rebuilt_from_the_tables_alone_with_names_as_typed(solved, tmp_path):
    left_out = shutil.ignore_patterns("parts", "run.json", "figures", "*.html")
    copy = shutil.copytree(solved, tmp_path / "copy", ignore=left_out)
    assert main(["report", str(copy)]) == 0
    page = (copy / "report.html").read_text()
    assert SCRIPT not in page
    assert SCRIPT in unescape(page)
    assert page.index('id="answer"') < page.index("weather is synthetic") < page.index("<img")
    assert "$x$" in texts(copy / "figures/variants.svg")
    assert ODD_TECHNOLOGY in texts(copy / "figures/cost-stack.svg")
    embedded = {base64.b64decode(data) for data in re.findall(r' src="[^,]+,([^"]+)"', page)}
    assert embedded == {path.read_bytes() for path in copy.glob("figures/*.svg")}
    assert len(embedded) == len(list(copy.glob("figures/*.pdf"))) > 8


def test_the_page_states_its_terms_and_assumptions(solved):
    page = unescape((solved / "report.html").read_text())
    baseline_musd = ldes_sweep.open_results(solved).baselines["baseline_cost_usd_yr"][0] / 1e6
    words = [
        "<dt>Boundary cost",
        "<dt>Viable",
        "<dt>Overnight",
        "2.5 % over 20 years",
        "9,000 $/MWh",
    ]
    words += [
        "reserve is 0.05 of demand",
        "running cost of gas is 120 $/MWh in place of 60 $/MWh",
        "TWh a year, and peaks at",
        "retires gas",
        "scaled 91.25 times",
    ]
    words += [f"{baseline_musd:,.1f}", f"ldes-sweep {ldes_sweep.__version__}", "$/kWh"]
    assert [word for word in words if word not in page] == []
    text = page.partition('<section id="explorer">')[0] + page.rpartition("</section>")[2]
    links = {link for link in re.findall(r'href="([^"]+)"', text) if not link.startswith("data:")}
    assert links == {f"#{name}" for name in re.findall(r'<h2 id="([^"]+)"', text)}
    assert all(len(alt) > 40 for alt in re.findall(r'<img alt="([^"]*)"', text))
    assert 'id="emissions"' not in text
    assert "CO2 t/MWh" not in text


def test_the_first_variant_is_detailed_unless_another_is_named(solved, tmp_path, capsys):
    assert f"In detail: {SCRIPT}" in unescape((solved / "report.html").read_text())
    copy = shutil.copytree(solved, tmp_path / "copy")
    assert (
        main(["report", str(copy), "--variant", "$x$", "--power-gw", "2", "--duration-h", "10"])
        == 0
    )
    page = (copy / "report.html").read_text()
    assert "In detail: $x$, 10 h" in page
    assert "The hours at 2 GW were not kept" in page
    assert main(["report", str(copy), "--power-gw", "5"]) == 2
    assert "no point is solved at 5" in capsys.readouterr().err


@needs_namespaces
@pytest.mark.parametrize("name", BROWSERS)
def test_the_page_works_alone_offline_by_keyboard_and_on_a_phone(solved, tmp_path, name):
    page = shutil.copyfile(solved / "report.html", tmp_path / "sent.html")
    seen = visited("tests.sweep.report.visit", name, page, tmp_path)
    assert seen["title"].startswith(SCRIPT)
    assert set(seen["requests"]) <= {"data:"}
    assert seen["images"] == len(list(solved.glob("figures/*.svg")))
    for file in ("boundary-cost.svg", "boundary-cost.pdf"):
        assert (tmp_path / file).read_bytes() == (solved / "figures" / file).read_bytes()

    dear = ["gas x2, 10 h, 50 %", "gas x2, 100 h, 50 %"]
    assert seen["found"]["gas x2"] == dear
    assert [len(seen["found"][text]) for text in ("100h", "10 h", "50%", "2.5%")] == [3, 3, 6, 0]
    assert seen["nothing"].startswith('No curve matches "2.5%"')
    chosen = seen["chosen"]
    assert chosen["curves"] == {curve: seen["first"]["curves"][curve] for curve in dear}
    assert chosen["ticked"] == chosen["legend"] == dear
    assert chosen["axis"] == chosen["quantity"] == "Boundary cost, $/kWh"
    assert (seen["back"], seen["reset"]) == (chosen, seen["first"])
    points = ldes_sweep.open_results(solved).results.filter(variant="gas x2", power_gw=1)
    value, unit = seen["hover"].rpartition("1 GW: ")[2].replace(",", "").split()
    assert (float(value), unit) == (
        pytest.approx(points["boundary_cost_usd_per_kwh"][0], rel=1e-4),
        "$/kWh",
    )

    assert set(seen["first"]["ticked"]) - set(seen["unticked"]["legend"]) == {
        f"{SCRIPT}, 100 h, 50 %"
    }
    assert seen["after_list"] == "quantity"
    read = {row[0]: row[1].replace(",", "") for row in seen["table"]}
    assert float(read["1"]) == pytest.approx(points["boundary_cost_usd_per_kw"][1], rel=1e-4)

    narrow = seen["narrow"]
    assert (narrow["page"], narrow["unsigned"]) == (True, 0)
    assert narrow["plot_px"] > 250
    assert narrow["least_scale"] > 0.85


def test_cost_stacks_show_whole_costs_and_marks_lie_on_their_lines(solved):
    results, figures = ldes_sweep.open_results(solved), ldes_sweep.figures(solved)
    boxes = [
        path.vertices for c in figures["cost-stack"].axes[0].collections for path in c.get_paths()
    ]
    baseline_musd = results.baselines.filter(variant=SCRIPT)["baseline_cost_usd_yr"].item() / 1e6
    assert sum(np.ptp(box[:, 1]) for box in boxes if box[0, 0] < 0) == pytest.approx(baseline_musd)
    lines = figures["boundary-cost"].axes[0].lines
    curves = [line.get_xydata().T for line in lines if line.get_label().endswith(" %")]
    peaks = [line.get_xydata()[0] for line in lines if line.get_label() == "peak"]
    assert len(peaks) == results.summary["peak_power_gw"].count() > 0
    for power_gw, cost in peaks:
        assert pytest.approx(cost) in [np.interp(power_gw, *curve) for curve in curves]


def test_letters_that_no_font_has_get_a_warning(solved, tmp_path):
    copy = shutil.copytree(solved, tmp_path / "copy")
    for name in ("capacity", "costs", "generation"):
        table = pl.read_parquet(copy / f"{name}.parquet")
        renamed = pl.col("technology").replace("gas", "\U00013000 \u063a\u0627\u0632")
        table.with_columns(renamed).write_parquet(copy / f"{name}.parquet")
    shutil.rmtree(copy / "dispatch")
    with pytest.warns(UserWarning, match="No installed font has \U00013000, so the PDF"):
        ldes_sweep.write_report(copy)


def test_deeply_negative_values_do_not_flatten_the_curve(solved):
    results = ldes_sweep.open_results(solved)
    costs = results.results.filter(pl.col("variant") != "gas x2")["boundary_cost_usd_per_kw"]
    low, high = ldes_sweep.figures(results)["boundary-cost"].axes[0].get_ylim()
    assert costs.min() < -3 * costs.max()
    assert -high < low < 0 < costs.max() < high


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize(
    ("ldes", "keys", "words"),
    [
        ({"power_gw": 1}, {}, "the start of the range"),
        ({"power_gw": 0}, {}, "No capacity"),
        ({"power_gw": [0, 1]}, {"solver": {"time_limit_s": 1e-9}}, "status time_limit"),
        (
            {
                "power_gw": [1, 2],
                "duration_h": [*range(10, 110, 10)],
                "efficiency": [0.4, 0.5, 0.6, 0.7, 0.8],
            },
            {"hours": 24, "refine": False, "dispatch": []},
            "of 50 curves",
        ),
    ],
    ids=["one point", "only zero", "all failed", "fifty curves"],
)
def test_unusual_studies_still_get_a_report(study, tmp_path, ldes, keys, words):
    results = ldes_sweep.run(edit_study(study, ldes, **keys), tmp_path / "out", progress=False)
    assert words in (results.folder / "report.html").read_text()
    figures = list(results.folder.glob("figures/*.svg"))
    assert bool(figures) == (results.results.filter(pl.col("status") == "optimal").height > 0)


@pytest.mark.usefixtures("kept_actors")
def test_many_curves_are_summarised_and_assumptions_ranked(study, tmp_path):
    def scaled(technology, column, by):
        return {"scale": [{"technology": technology, "column": column, "by": by}]}

    variants = {
        "reference": {},
        "slight": scaled("geothermal", "reserve_cost_per_mwh", [0.9, 1.1]),
        "gas": scaled("gas", "fixed_om_per_mw_yr", [n / 2 for n in range(1, 22)]),
    }
    edit_study(study, {"power_gw": [1, 2]}, hours=24, refine=False, dispatch=[], variants=variants)
    results = run(study, tmp_path / "out", workers=2)
    figures, study = ldes_sweep.figures(results), Study(results)
    curves = [
        line for line in figures["boundary-cost"].axes[0].lines if line.get_label().endswith(" %")
    ]
    assert len({line.get_color() for line in curves}) == len(curves) == 8
    assert {"reference", "gas x0.5", "gas x10.5"} <= {
        line.get_label().partition(",")[0] for line in curves
    }
    tornado = figures["assumptions"].axes[0]
    assert [text.get_text() for text in tornado.get_yticklabels()] == ["gas", "slight"]
    assert [text.get_text().partition("\n")[0] for text in tornado.texts[:2]] == ["x0.5", "x10.5"]
    assert "matters most is gas" in effects_answer(study, effects(study, study.curves[0]))
    page = ldes_sweep.write_report(results).read_text()
    assert max(table.count("<tr>") for table in page.split("<table>")[2:]) <= 11


@pytest.mark.usefixtures("kept_actors")
def test_the_worst_weather_year_is_named(study, tmp_path):
    with_years(study)
    results = run(
        edit_study(study, {"power_gw": [1, 2]}, hours=None, years="each"), tmp_path / "out"
    )
    peaks = dict(results.summary.select("variant", "highest_price_usd_per_kw").rows())
    header, ((*_, spread, worst),) = years_table(Study(results))
    assert header[-2].startswith("price up to which it pays")  # Some peaks hold avoided penalties.
    assert worst == min(peaks, key=peaks.get)
    assert spread == " / ".join(f"{peak:,.0f}" for peak in sorted(peaks.values()))
    figures = ldes_sweep.figures(results)
    assert "years" in figures
    assert [t.get_text() for t in figures["dispatch"].axes[0].get_xticklabels()][:2] == [
        "Jan",
        "Feb",
    ]


@pytest.mark.parametrize("count", [15, 17, 19, 35])
def test_a_long_legend_stays_inside_its_figure(count):
    with rc_context(style.SETTINGS):
        figure, (axes,) = style.new_figure()
        style.legend(figure, {f"g{n}": axes.plot(n)[0] for n in range(count)})
        figure.draw_without_rendering()
        assert figure.legends[0].get_window_extent().y0 >= 0


def test_maps_do_not_show_solver_noise_as_contrast(solved):
    results = ldes_sweep.open_results(solved)
    mesh = ldes_sweep.figures(results)["efficiency-duration"].axes[-1].collections[0]
    short, long = mesh.get_array().ravel()
    assert short == pytest.approx(long, rel=1e-3)
    assert mesh.to_rgba(short) == pytest.approx(mesh.to_rgba(long), abs=0.02)


def test_a_folder_without_results_is_bad_input(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "results.parquet: is not there" in capsys.readouterr().err
