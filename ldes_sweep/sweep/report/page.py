"""The self-contained HTML report, and each of its figures as SVG and PDF."""

import base64
import io
import warnings
from html import escape
from pathlib import Path

import matplotlib.style

from ..results.files import write_whole
from ..results.reader import Results
from . import answers, cost_charts, curve_charts, network_charts, operation_charts
from .focus import choose_focus
from .style import SETTINGS, Chart

_CHARTS = {
    "boundary-cost": curve_charts.boundary_cost,
    "efficiency-duration": curve_charts.maps,
    "variants": curve_charts.variants,
    "cost-reduction": curve_charts.cost_reduction,
    "cost-stack": cost_charts.cost_stack,
    "with-and-without": cost_charts.with_and_without,
    "new-capacity": cost_charts.new_capacity,
    "emissions": network_charts.emissions,
    "ldes-by-zone": network_charts.ldes_by_zone,
    "lines": network_charts.lines,
    "dispatch": operation_charts.dispatch,
    "renewable-availability": operation_charts.availability,
    "generation-and-reserve": operation_charts.generation,
}
"""By file name. A function returns None where its figure would have nothing to show."""
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 52rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem }
#answer { font-size: 1.2rem }
#warnings { background: #fff6df; border-left: 4px solid #e69f00; padding: .6rem 1rem .6rem 2rem }
figure { margin: 0 } img { width: 100% } figcaption { color: #555; font-size: .9rem }
.table { max-height: 30rem; overflow: auto }
table { border-collapse: collapse; width: 100%; font-size: .9rem; overflow-wrap: normal }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #ddd; text-align: right }
th { position: sticky; top: 0; background: #fff } tr > :first-child { text-align: left }
"""


def write_page(results: Results) -> Path:
    title = escape(results.baselines["scenario"][0])
    notes = "".join(f"<li>{escape(note)}</li>" for note in answers.warnings(results))
    figures = _write_figures(results)
    sections = [
        f'<h1>{title}</h1>\n<p id="answer">{escape(answers.headline(results))}</p>',
        f'<ul id="warnings">{notes}</ul>' if notes else "",
        *figures[:1],
        _table("Break-even and peak", answers.summary_table(results)),
        _table("Against a price", answers.target_table(results)),
        *figures[1:],
    ]
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}: boundary cost of LDES</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join(filter(None, sections))
        + "\n</body>\n</html>\n"
    )
    path = results.folder / "report.html"
    write_whole(path, page.encode())
    return path


def _write_figures(results: Results) -> list[str]:
    """Returns each figure's HTML."""
    focus, sections = choose_focus(results), []
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        for name, draw in _CHARTS.items():
            stem = results.folder / "figures" / name
            if focus and (chart := draw(focus)):
                sections.append(_figure(chart, stem))
            else:
                for suffix in (".svg", ".pdf"):  # From an earlier, different run.
                    stem.with_suffix(suffix).unlink(missing_ok=True)
    return sections


def _figure(chart: Chart, stem: Path) -> str:
    svg, pdf = io.BytesIO(), io.BytesIO()
    if engine := chart.figure.get_layout_engine():
        engine.execute(chart.figure)
        chart.figure.set_layout_engine(None)  # Or each format would draw once more to lay out.
    chart.figure.savefig(svg, format="svg", dpi=300, metadata={"Date": None})
    chart.figure.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None})
    write_whole(stem.with_suffix(".svg"), svg.getvalue())
    write_whole(stem.with_suffix(".pdf"), pdf.getvalue())
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return (
        f'<h2>{escape(chart.title)}</h2>\n<figure id="{stem.name}">'
        f'<img alt="{escape(chart.title)}" src="{source}">'
        f"<figcaption>{escape(chart.caption)}</figcaption></figure>"
    )


def _table(title: str, table: answers.Table) -> str:
    header, rows = table

    def line(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = line("th", header) + "".join(line("td", row) for row in rows)
    return f'<h2>{title}</h2>\n<div class="table"><table>\n{body}</table></div>' if rows else ""
