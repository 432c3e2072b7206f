"""Small multiples: few enough curves in each panel that every one can be told from the others."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model.pools import grouped
from ..answers.comparisons import without_year
from ..answers.study import Study
from ..answers.wording import Row, duration_name, efficiency_name
from .style import DISTINCT, LDES_COLOUR, legend, new_figure, shortened

MOST_PANELS = 24
_MOST_CURVES = 7
_PANEL_INCHES = 2.6
_LEGEND_LINE_INCHES = 0.15
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)))
_NAMES: tuple[Callable[[Row], str], ...] = (
    lambda row: row["variant"],
    duration_name,
    efficiency_name,
)


@dataclass(frozen=True)
class Panel:
    title: str
    """What its curves share."""
    curves: dict[str, Row]
    """By what sets each apart."""

    def look(self, n: int) -> dict[str, Any]:
        """Both colour and dashes differ, so that it holds in grey print too."""
        if len(self.curves) == 1:
            return {"color": LDES_COLOUR}
        return {"color": DISTINCT[n], "linestyle": _DASHES[n % len(_DASHES)], "linewidth": 1.4}


def panels_of(
    study: Study, curves: Sequence[Row], names: Sequence[Callable[[Row], str]] = _NAMES
) -> list[Panel]:
    def family(row: Row) -> str:
        variant = study.variants[row["variant"]]
        is_alone = variant["family"] == row["variant"]
        return (
            "" if is_alone else without_year(study, row) if variant["year"] else variant["family"]
        )

    groups = [tuple(curves)]
    is_one_each = len({row["variant"] for row in curves}) == len(curves)
    for key in (family,) if is_one_each else (_NAMES[0], efficiency_name):
        crowded = [(g, grouped(g, key) if len(g) > _MOST_CURVES else [g]) for g in groups]
        # A split into single curves would compare nothing.
        groups = [part for g, parts in crowded for part in (parts if len(parts) < len(g) else [g])]
    varying = [name for name in names if len(set(map(name, curves))) > 1] or [names[-1]]
    panels = []
    for group in groups:
        size = math.ceil(len(group) / math.ceil(len(group) / _MOST_CURVES))
        for rows in (group[start : start + size] for start in range(0, len(group), size)):
            own = [name for name in varying if len(set(map(name, rows))) > 1] or varying
            title = ", ".join(name(rows[0]) for name in varying if name not in own)
            panels.append(Panel(title, {", ".join(name(row) for name in own): row for row in rows}))
    return panels


def panel_figure(count: int) -> tuple[Figure, list[Axes]]:
    if count == 1:
        return new_figure()
    rows = math.ceil(count / 2)
    figure, all_axes = new_figure(rows, 2, _PANEL_INCHES * rows)
    for axes in all_axes[1:count]:
        axes.sharex(all_axes[0])
    for spare in all_axes[count:]:
        spare.remove()
    return figure, all_axes[:count]


def panel_legend(figure: Figure, axes: Axes, entries: Mapping[str, Any]) -> None:
    if len(figure.axes) == 1:
        legend(figure, entries)
    elif entries:
        names = list(map(shortened, entries))
        columns = max(1, min(3, 54 // (max(map(len, names)) + 8)))
        row_inches = _PANEL_INCHES + _LEGEND_LINE_INCHES * math.ceil(len(names) / columns)
        figure.set_figheight(
            max(figure.get_figheight(), row_inches * math.ceil(len(figure.axes) / 2))
        )
        place: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "borderaxespad": 4.2,
        }
        axes.legend(
            list(entries.values()),
            names,
            ncols=columns,
            fontsize=8,
            columnspacing=1,
            labelspacing=0.25,
            handlelength=2.6,
            **place,
        )


def left_out(panels: Sequence[Panel]) -> str:
    """A sentence for the caption."""
    count = sum(len(panel.curves) for panel in panels[MOST_PANELS:])
    return f" The last {count} curves are only in the tables and the explorer." if count else ""
