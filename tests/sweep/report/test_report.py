import base64
import os
import re
import shutil
import subprocess
from html import unescape
from xml.etree import ElementTree

import polars as pl
import pytest
from matplotlib import rc_context

import ldes_sweep
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.report import style
from ldes_sweep.sweep.report.curve_charts import boundary_cost, cost_reduction, maps
from ldes_sweep.sweep.report.focus import choose_focus
from tests.support.namespaces import ONLY_LOOPBACK, needs_namespaces
from tests.support.studies import edit_study, new_study, replace_in

SCRIPT = "<script>document.title='owned'</script>"
ODD_TECHNOLOGY = "_$x$ <b>"
PROBE = """<script>onload = () => { document.body.dataset.probe = JSON.stringify([
  [...document.images].filter(image => image.naturalWidth > 0).length, document.scripts.length,
  performance.getEntriesByType("resource").length,
  document.documentElement.scrollWidth <= innerWidth]) }</script>"""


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
    assert "<script" not in page
    assert SCRIPT in unescape(page)
    assert page.index('id="answer"') < page.index("weather is synthetic") < page.index("<img")
    assert {SCRIPT, "$x$"} <= texts(copy / "figures/variants.svg")
    assert ODD_TECHNOLOGY in texts(copy / "figures/renewable-availability.svg")
    embedded = {base64.b64decode(data) for data in re.findall(r'base64,([^"]+)', page)}
    assert embedded == {path.read_bytes() for path in copy.glob("figures/*.svg")}
    assert len(embedded) == len(list(copy.glob("figures/*.pdf"))) == 10


@needs_namespaces
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_works_offline_in_a_browser(solved, tmp_path):
    page = tmp_path / "page.html"
    page.write_text((solved / "report.html").read_text().replace("</body>", PROBE + "</body>"))
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking --dump-dom"
    flags += " --no-sandbox" if os.geteuid() == 0 else ""
    browser = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(
        [*ONLY_LOOPBACK, *browser], capture_output=True, text=True, timeout=100
    ).stdout
    assert 'data-probe="[10,1,0,true]"' in dom
    assert "<title>owned" not in dom


def test_deeply_negative_values_do_not_flatten_the_curve(solved):
    results = ldes_sweep.open_results(solved)
    costs = results.results["boundary_cost_usd_per_kw"]
    low, high = boundary_cost(choose_focus(results)).figure.axes[0].get_ylim()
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
            {"hours": 24, "refine": False},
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
    assert all(len(texts(figure)) < 130 for figure in figures)


@pytest.mark.usefixtures("own_ray")
@pytest.mark.parametrize(
    ("durations_h", "efficiencies"),
    [([10, 50, 100], [0.4, 0.5, 0.6]), ([100], [n / 10 for n in range(1, 10)])],
)
def test_nine_curves_can_be_told_apart(study, tmp_path, durations_h, efficiencies):
    ldes = {"power_gw": [1, 2], "duration_h": durations_h, "efficiency": efficiencies}
    study = edit_study(study, ldes, hours=24, refine=False)
    results = ldes_sweep.run(study, tmp_path / "out", progress=False)
    figure = cost_reduction(choose_focus(results)).figure
    curves = figure.axes[0].lines[:9]
    assert len({(line.get_color(), line.get_linestyle()) for line in curves}) == 9
    assert {"40 %", "60 %"} <= {text.get_text() for text in figure.legends[0].texts}


@pytest.mark.parametrize("count", [15, 17, 19, 35])
def test_a_long_legend_stays_inside_its_figure(count):
    with rc_context(style.SETTINGS):
        figure, (axes,) = style.new_figure()
        style.legend(figure, {f"g{n}": axes.plot(n)[0] for n in range(count)})
        figure.draw_without_rendering()
        assert figure.legends[0].get_window_extent().y0 >= 0


def test_maps_do_not_show_solver_noise_as_contrast(solved):
    results = ldes_sweep.open_results(solved)
    mesh = maps(choose_focus(results)).figure.axes[1].collections[0]
    short, long = mesh.get_array().ravel()
    assert short == pytest.approx(long, rel=1e-3)
    assert mesh.to_rgba(short) == pytest.approx(mesh.to_rgba(long), abs=0.02)


def test_a_folder_without_results_is_bad_input(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "results.parquet: is not there" in capsys.readouterr().err
