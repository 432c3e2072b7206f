import base64
import re
import shutil
from datetime import date, timedelta
from html import unescape
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from matplotlib import rc_context

import ldes_sweep
from ldes_sweep.sweep.answers.comparisons import years_table
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.report import style
from tests.support.browser import needs_browser, probed
from tests.support.namespaces import needs_namespaces
from tests.support.studies import edit_study, new_study, replace_in, run

SCRIPT = "<script>document.title='owned'</script>"
ODD_TECHNOLOGY = "_$x$ <b>"
PROBE = """
const pause = () => new Promise(done => setTimeout(done, 300));
const legend = () => [...document.querySelectorAll(".legendtext")].map(text => text.textContent);
const seen = {first: legend().length, title: document.title};
seen.images = [...document.images].filter(image => image.naturalWidth > 0).length;
const search = document.querySelector("[type=search]");
search.value = "script";
search.dispatchEvent(new Event("input"));
document.querySelector("button[value=listed]").click();
await pause();
seen.found = legend();
document.querySelector("#curves input").click();
await pause();
Plotly.Fx.hover("plot", [{curveNumber: 0, pointNumber: plot.data[0].x.indexOf(1)}]);
await pause();
seen.hover = document.querySelector(".hovertext").textContent;
seen.requests = performance.getEntriesByType("resource").length;
seen.fits = document.documentElement.scrollWidth <= innerWidth;
return seen;
"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory, own_ray):
    folder = tmp_path_factory.mktemp("report")
    ldes = {"power_gw": [0, 0.001, 1, 2], "duration_h": [10, 100], "efficiency": [0.425]}
    variants = {SCRIPT: {}, "$x$": {"reserve_fraction": 0.05}}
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
    assert {SCRIPT, "$x$"} <= texts(copy / "figures/variants.svg")
    assert ODD_TECHNOLOGY in texts(copy / "figures/renewable-availability.svg")
    embedded = {
        base64.b64decode(data) for data in re.findall(r'svg.xml;base64,([^"]+)"><figc', page)
    }
    assert embedded == {path.read_bytes() for path in copy.glob("figures/*.svg")}
    assert len(embedded) == len(list(copy.glob("figures/*.pdf"))) == 12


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
        "reserve_fraction: 0.05",
        "retires gas",
        "geothermal</td><td>150",
        "scaled 91.25 times",
    ]
    words += [f"{baseline_musd:,.1f}", f"ldes-sweep {ldes_sweep.__version__}", "$/kWh"]
    assert [word for word in words if word not in page] == []
    assert all((solved / link).exists() for link in re.findall(r'href="(figures/[^"]+)"', page))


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
@needs_browser
def test_the_page_and_its_explorer_work_offline_in_a_browser(solved, tmp_path):
    seen = probed(solved / "report.html", tmp_path, PROBE)
    assert (seen["first"], seen["requests"], seen["fits"]) == (4, 0, True)
    assert seen["images"] == len(list(solved.glob("figures/*.svg")))
    assert seen["title"].startswith(SCRIPT)
    assert seen["found"] == [f"{SCRIPT}, {hours} h, 42.5 %" for hours in (10, 100)]
    point = ldes_sweep.open_results(solved).results.filter(
        variant=SCRIPT, ldes_duration_h=100, ldes_power_gw=1
    )
    value = float(seen["hover"].rpartition("1 GW: ")[2].replace(",", ""))
    assert value == pytest.approx(point["boundary_cost_usd_per_kw"].item(), rel=1e-4)


def test_cost_stacks_show_whole_costs_and_marks_lie_on_their_lines(solved):
    results, figures = ldes_sweep.open_results(solved), ldes_sweep.figures(solved)
    boxes = [
        path.vertices for c in figures["cost-stack"].axes[0].collections for path in c.get_paths()
    ]
    baseline_musd = results.baselines.filter(variant=SCRIPT)["baseline_cost_usd_yr"].item() / 1e6
    assert sum(np.ptp(box[:, 1]) for box in boxes if box[0, 0] < 0) == pytest.approx(baseline_musd)
    lines = figures["boundary-cost"].axes[0].lines
    on_curves = {tuple(point) for line in lines[:4] for point in line.get_xydata()}
    marks = [tuple(line.get_xydata()[0]) for line in lines if line.get_marker() in ("o", "D")]
    assert len(marks) == 8
    assert set(marks) <= on_curves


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
    costs = results.results["boundary_cost_usd_per_kw"]
    low, high = ldes_sweep.figures(results)["boundary-cost"].axes[0].get_ylim()
    assert costs.min() < -3 * costs.max()
    assert -high < low < 0 < costs.max() < high


@pytest.mark.usefixtures("own_ray")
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
            "50 curves",
        ),
    ],
    ids=["one point", "only zero", "all failed", "fifty curves"],
)
def test_unusual_studies_still_get_a_report(study, tmp_path, ldes, keys, words):
    results = ldes_sweep.run(edit_study(study, ldes, **keys), tmp_path / "out", progress=False)
    assert words in (results.folder / "report.html").read_text()
    figures = list(results.folder.glob("figures/*.svg"))
    assert bool(figures) == (results.results.filter(pl.col("status") == "optimal").height > 0)


@pytest.mark.usefixtures("own_ray")
def test_many_curves_are_each_named_in_order_and_assumptions_ranked(study, tmp_path):
    def scaled(technology, column, by):
        return {"scale": [{"technology": technology, "column": column, "by": by}]}

    variants = {
        "reference": {},
        "slight": scaled("geothermal", "reserve_cost_per_mwh", [0.9, 1.1]),
        "gas": scaled("gas", "fixed_om_per_mw_yr", [n / 2 for n in range(1, 22)]),
    }
    edit_study(study, {"power_gw": [1, 2]}, hours=24, refine=False, dispatch=[], variants=variants)
    results = run(study, tmp_path / "out", workers=2)
    figures, named = ldes_sweep.figures(results), []
    for axes in figures["cost-reduction"].axes:
        curves = axes.lines[:-1]
        assert len({line.get_color() for line in curves}) == len(curves)
        named += [text.get_text() for text in axes.get_legend().texts]
    assert named == results.variants["variant"].to_list()
    assert [t.get_text() for t in figures["assumptions"].axes[0].get_yticklabels()] == [
        "gas",
        "slight",
    ]


@pytest.mark.usefixtures("own_ray")
def test_the_worst_weather_year_is_named(study, tmp_path):
    wind = {2001: 0.5, 2002: 0.2, 2003: 0.4}
    days = [date(2001, 1, 1) + timedelta(n) for n in range(3 * 365)]
    rows = [f"{day},900,0.2,{wind[day.year] * (day.day % 3)}" for day in days]
    (study.parent / "case/hourly.csv").write_text("\n".join(["date,demand_mw,solar,wind", *rows]))
    replace_in(study.parent / "case/case.yaml", "name:", "step_h: 24\nname:")
    results = run(
        edit_study(study, {"power_gw": [1, 2]}, hours=None, years="each"), tmp_path / "out"
    )
    peaks = dict(results.summary.select("variant", "peak_boundary_cost_usd_per_kw").rows())
    ((*_, spread, worst),) = years_table(Study(results))[1]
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
    mesh = ldes_sweep.figures(results)["efficiency-duration"].axes[1].collections[0]
    short, long = mesh.get_array().ravel()
    assert short == pytest.approx(long, rel=1e-3)
    assert mesh.to_rgba(short) == pytest.approx(mesh.to_rgba(long), abs=0.02)


def test_a_folder_without_results_is_bad_input(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "results.parquet: is not there" in capsys.readouterr().err
