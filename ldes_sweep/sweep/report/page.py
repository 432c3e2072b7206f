"""The self-contained HTML report, and each of its figures as SVG and PDF."""

import base64
import io
from html import escape
from importlib.resources import files
from pathlib import Path

from ..answers import assumptions, comparisons
from ..answers import headline as answers
from ..answers.cautions import cautions
from ..answers.study import Study
from ..answers.wording import Table, gigawatts
from ..results.files import write_whole
from ..results.reader import Tables
from .charts import CHARTS, draw_all, styled
from .explorer import explorer_html
from .focus import Focus, choose_focus
from .style import Chart

_NO_NETWORK = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)


def write_page(
    results: Tables,
    variant: str | None = None,
    duration_h: float | None = None,
    efficiency: float | None = None,
    power_gw: float | None = None,
) -> tuple[Path, list[str]]:
    """Returns the page, and what is wrong with its figures."""
    study = Study(results)
    focus = choose_focus(study, variant, duration_h, efficiency, power_gw)
    with styled(study) as missing_letters:
        figures = {
            name: _figure(c, results.folder / "figures" / name) for name, c in draw_all(focus)
        }
    for name in CHARTS.keys() - figures.keys():  # From an earlier, different run.
        for suffix in (".svg", ".pdf"):
            (results.folder / "figures" / name).with_suffix(suffix).unlink(missing_ok=True)
    faults = [
        f"No installed font has {missing_letters[:40]}, so the PDF figures show boxes for "
        "these letters. Install a font that has them, such as Noto, and clear "
        "matplotlib's font cache."
    ] * bool(missing_letters and figures)
    title, style = escape(study.first["scenario"]), (files(__package__) / "page.css").read_text()
    sections = [
        f"<h1>{title}</h1>",
        *_answers(study, focus, figures, faults),
        *_details(study, focus, figures),
    ]
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">\n'
        f"<title>{title}: boundary cost of LDES</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n"
        + "\n".join(filter(None, sections))
        + "\n</body>\n</html>\n"
    )
    path = results.folder / "report.html"
    write_whole(path, page.encode())
    return path, faults


def _answers(
    study: Study, focus: Focus | None, figures: dict[str, str], faults: list[str]
) -> list[str]:
    """Takes the figures that it shows out of `figures`."""
    first, emissions = study.first, focus and answers.emissions_answer(focus.point, study)
    origin = (
        f"Results of {first['written']}, by ldes-sweep {first['version']}."
        if first["version"]
        else ""
    )
    notes = "".join(f"<li>{escape(note)}</li>" for note in (*cautions(study), *faults))
    terms = "".join(
        f"<dt>{t}</dt><dd>{escape(d)}</dd>" for t, d in assumptions.terms(study).items()
    )
    has_ranking = focus and "assumptions" in figures
    return [
        f'<p class="small">How cheap must long-duration energy storage be? {escape(origin)}</p>',
        f'<p id="answer">{escape(answers.headline(study))}</p>',
        f"<p>{escape(emissions)}</p>" if emissions else "",
        f'<ul id="warnings">{notes}</ul>' if notes else "",
        f'<h2>Terms</h2>\n<dl id="terms">{terms}</dl>',
        figures.pop("boundary-cost", ""),
        _table("Break-even and peak", answers.summary_table(study)),
        _table("Against a price", answers.target_table(study)),
        explorer_html(study) if focus else "",
        *(figures.pop(name, "") for name in ("cost-reduction", "design-space")),
        _table("The frontier of costs", answers.design_table(study)),
        *(figures.pop(name, "") for name in ("efficiency-duration", "years")),
        _table("Spread over the years", comparisons.years_table(study)),
        figures.pop("assumptions", ""),
        _table("Assumptions by their effect", comparisons.effects_table(study, focus.point))
        if focus and has_ranking
        else "",
        figures.pop("variants", ""),
    ]


def _details(study: Study, focus: Focus | None, figures: dict[str, str]) -> list[str]:
    sections = [
        '<h2 class="part">What the study assumes</h2>',
        _table(
            "Settings",
            assumptions.settings_table(study, focus.variant if focus else study.first),
            "words",
        ),
        _table("What each variant changes", assumptions.variants_table(study), "words"),
    ]
    if focus is None:
        return sections
    no_hours = (
        f"<p>The hours at {gigawatts(focus.power_gw)} GW were not kept, so the hourly figures are "
        "left out. The scenario's dispatch key keeps them.</p>"
    )
    return [
        *sections,
        _table("The fleet", assumptions.fleet_table(focus)),
        f'<h2 class="part">In detail: {escape(focus.curve_name)}</h2>',
        "" if "dispatch" in figures else no_hours,
        _table("Its points", answers.points_table(study, focus.point)),
        *figures.values(),
    ]


def _figure(chart: Chart, stem: Path) -> str:
    svg, pdf = io.BytesIO(), io.BytesIO()
    if engine := chart.figure.get_layout_engine():
        engine.execute(chart.figure)
        chart.figure.set_layout_engine(None)  # Or each format would draw once more to lay out.
    chart.figure.savefig(svg, format="svg", dpi=200, metadata={"Date": None})
    chart.figure.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None})
    write_whole(stem.with_suffix(".svg"), svg.getvalue())
    write_whole(stem.with_suffix(".pdf"), pdf.getvalue())
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    links = " ".join(
        f'<a href="figures/{stem.name}.{kind}">{kind.upper()}</a>' for kind in ("pdf", "svg")
    )
    return (
        f'<h2>{escape(chart.title)}</h2>\n<figure id="{stem.name}">'
        f'<img alt="{escape(chart.title)}" src="{source}">'
        f"<figcaption>{escape(chart.caption)} {links}</figcaption></figure>"
    )


def _table(title: str, table: Table, kind: str = "numbers") -> str:
    header, rows = table

    def line(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = f"<thead>{line('th', header)}</thead>" + "".join(line("td", row) for row in rows)
    return (
        f'<h2>{title}</h2>\n<div class="table {kind}"><table>\n{body}</table></div>' if rows else ""
    )
