"""The pieces of the page as HTML. All text is escaped here."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from ..answers.wording import TextTable
from ..results.files import write_whole
from .style import Chart

MOST_ROWS = 10


def paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences if sentence)


def table(
    title: str,
    content: TextTable,
    note: str = "",
    rest: str = "",
    most_rows: int = MOST_ROWS,
    kind: str = "numbers",
) -> str:
    """`rest` says where the rows are that do not fit. On a phone, each row is a card."""
    header, rows = content
    if not rows:
        return ""
    if len(rows) > most_rows:
        note = f"{note} These are {most_rows} of {len(rows):,} rows; {rest} all.".strip()
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in header)
    body = "".join(_row(header, row) for row in rows[:most_rows])
    cards = " cards" * (len(header) > 4 or (kind == "words" and len(header) > 2))
    return (
        f'<h3>{escape(title)}</h3>\n<div class="scrolls {kind}{cards}"><table>\n'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        + (f'<p class="small">{escape(note)}</p>' if note else "")
    )


def sortable_table(content: TextTable, designs: Sequence[int], note: str) -> str:
    """Each row's first cell opens the design of that number in the explorer."""
    header, rows = content
    head = "".join(f'<th scope="col"><button>{escape(cell)}</button></th>' for cell in header)
    body = "".join(
        f'<tr><th scope="row"><button value="{design}">{escape(row[0])}</button></th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in row[1:])
        + "</tr>\n"
        for row, design in zip(rows, designs, strict=False)
    )
    return (
        f'<div id="choices" class="scrolls"><table>\n<thead><tr>{head}</tr></thead>'
        f'<tbody>{body}</tbody></table></div><p class="small on-screen">{escape(note)}</p>'
    )


def _row(header: list[str], row: list[str]) -> str:
    def cell(name: str, text: str) -> str:
        kind = "blank" if text in ("", "-") else "short" if len(text) < 20 else "long"
        return f'<td data-label="{escape(name)}" class="{kind}">{escape(text)}</td>'

    cells = "".join(map(cell, header[1:], row[1:]))
    return f'<tr><th scope="row">{escape(row[0])}</th>{cells}</tr>\n'


def figure(chart: Chart, narrow: Chart | None, stem: Path) -> str:
    """Writes it as SVG and PDF. The page holds both, so that it can be sent alone."""
    svg, pdf = _saved(chart.figure, "svg"), _saved(chart.figure, "pdf")
    write_whole(stem.with_suffix(".svg"), svg)
    write_whole(stem.with_suffix(".pdf"), pdf)
    image = f'<img alt="{escape(chart.finding)}" src="{_address("image/svg+xml", svg)}">'
    if narrow:
        small = _address("image/svg+xml", _saved(narrow.figure, "svg"))
        image = f'<picture><source media="(max-width: 36rem)" srcset="{small}">{image}</picture>'
    else:
        image = f'<div class="scrolls">{image}</div>'
    # The page's script gives the second link the image's own data, which spares a copy.
    links = (
        f'<a download="{stem.name}.pdf" href="{_address("application/pdf", pdf)}">PDF</a> '
        f'<a download="{stem.name}.svg" hidden>SVG</a>'
    )
    return (
        f'<h3>{escape(chart.title)}</h3>\n<figure id="{stem.name}">{image}'
        f"<figcaption>{escape(chart.caption)} {links}</figcaption></figure>"
    )


def _saved(drawing: Figure, kind: str) -> bytes:
    if engine := drawing.get_layout_engine():
        engine.execute(drawing)
        drawing.set_layout_engine(None)  # Or each format would draw once more to lay out.
    content, date = io.BytesIO(), "Date" if kind == "svg" else "CreationDate"
    drawing.savefig(content, format=kind, dpi=200, metadata={date: None})
    return content.getvalue()


def _address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
