"""The self-contained HTML report, and each of its figures as SVG and PDF."""

import re
from html import escape
from importlib.resources import files
from pathlib import Path

from ..answers.cautions import cautions, input_findings
from ..answers.focus import Focus, choose_focus
from ..answers.recommendation import answer
from ..answers.study import Study
from ..results.files import write_whole
from ..results.reader import Tables
from . import markup
from .charts import CHARTS, OF_PLANS, draw_all, styled
from .sections import sections
from .stamp import stamp_of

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
        figures = _figures(study, focus, results.folder / "figures")
    faults = [
        f"No installed font has {missing_letters[:40]}, so the PDF figures show boxes for "
        "these letters. Install a font that has them, such as Noto, and clear "
        "matplotlib's font cache."
    ] * bool(missing_letters and figures)
    parts = sections(study, focus, figures)
    anchors = {
        title: "part-" + re.sub(r"\W+", "-", title.partition(":")[0].lower()) for title in parts
    }
    contents = "".join(
        f'<li><a href="#{anchors[t]}">{escape(t.partition(":")[0])}</a></li>' for t in parts
    )
    body = [
        *_top(study, faults),
        f'<nav aria-label="Contents"><ul>{contents}</ul></nav>',
        *(
            part
            for t, own in parts.items()
            for part in (f'<h2 id="{anchors[t]}">{escape(t)}</h2>', *own)
        ),
    ]
    style, script = (
        (files(__package__) / name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">\n'
        f"{stamp_of(results, [variant, duration_h, efficiency, power_gw])}\n"
        f"<title>{escape(study.first['scenario'])}: {escape(_question(study))}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n"
        + "\n".join(filter(None, body))
        + f"\n<script>{script}</script></body>\n</html>\n"
    )
    path = results.folder / "report.html"
    write_whole(path, page.encode())
    return path, faults


def _figures(study: Study, focus: Focus | None, folder: Path) -> dict[str, str]:
    figures = {
        name: markup.figure(chart, narrow, folder / name)
        for name, chart, narrow in draw_all(study, focus, for_phones=True)
        if not chart.is_empty
    }
    for name in {*CHARTS, OF_PLANS} - figures.keys():  # From an earlier, different run.
        for suffix in (".svg", ".pdf"):
            (folder / name).with_suffix(suffix).unlink(missing_ok=True)
    return figures


def _question(study: Study) -> str:
    if not study.curves:
        return "What is the least-cost system?"
    if study.results.targets.height:
        return "What should be built, and will it hold?"
    subject = "long-duration energy storage (LDES)" if study.noun == "LDES" else study.noun
    return f"How cheap must {'each technology' if study.assets[1:] else subject} be?"


def _top(study: Study, faults: list[str]) -> list[str]:
    first = study.first
    origin = (
        f" Results of {first['written']}, by ldes-sweep {first['version']}."
        if first["version"]
        else ""
    )
    prices = f" Prices per kW are overnight costs, {study.financed_in_tables()}." * bool(
        study.curves
    )
    findings = (*cautions(study), *input_findings(study), *faults)
    notes = "".join(f"<li>{escape(str(finding))}</li>" for finding in findings)
    return [
        f"<h1>{escape(first['scenario'])}</h1>",
        f'<div id="answer">{markup.paragraphs(answer(study))}</div>',
        f'<p class="small">{escape(_question(study) + origin + prices)} '
        '<a href="#part-terms">Terms</a></p>',
        f'<ul id="warnings">{notes}</ul>' if notes else "",
    ]
