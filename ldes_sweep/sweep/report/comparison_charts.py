"""Figures that compare the curves' break-even and peak."""

from collections.abc import Callable

import numpy as np

from ...model.pools import grouped
from ..answers.comparisons import BREAK_EVEN, PEAK, effects, year_groups
from ..answers.study import Study
from ..answers.wording import duration_name, efficiency_name, gigawatts, number
from .focus import Focus
from .style import LDES_COLOUR, Chart, new_figure, shortened

_MOST_MAPS = 6
_MOST_BARS = 150


def _headlines(study: Study) -> list[tuple[str, str, Callable[[float], str]]]:
    return [
        (BREAK_EVEN, "Least viable capacity (GW)", gigawatts),
        (PEAK, f"Peak boundary cost ({study.money}/kW)", number),
    ]


def maps(focus: Focus) -> Chart | None:
    study = focus.study
    groups = [rows for rows in grouped(study.curves, lambda row: row["variant"]) if len(rows) > 1]
    if not (shown := groups[:_MOST_MAPS]):
        return None
    tallest = max(len({row["ldes_efficiency"] for row in rows}) for rows in shown)
    figure, panels = new_figure(len(shown), 2, (1.3 + min(0.4 * tallest, 2.6)) * len(shown))
    for n, axes in enumerate(panels):
        rows, (column, title, written) = shown[n // 2], _headlines(study)[n % 2]
        durations, efficiencies = (
            sorted({r[key] for r in rows}) for key in ("ldes_duration_h", "ldes_efficiency")
        )
        cells = np.array([row[column] for row in rows], float).reshape(len(durations), -1).T
        # One scale for all variants, through zero, so that near-equal cells look alike.
        scale_values = [0, *study.results.summary[column].drop_nulls()]
        colours = "cividis_r" if column == BREAK_EVEN else "cividis"
        limits = min(scale_values), max(scale_values) or 1
        mesh = axes.pcolormesh(
            np.ma.masked_invalid(cells), cmap=colours, vmin=limits[0], vmax=limits[1]
        )
        if max(cells.shape) <= 10:
            for (y, x), value in np.ndenumerate(cells):
                dark = not np.isnan(value) and sum(mesh.to_rgba(np.array(value))[:3]) < 1.5
                text = "none" if np.isnan(value) else written(value)
                colour, size = "white" if dark else "black", min(9, 45 / len(durations))
                axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", color=colour, size=size)
        else:
            figure.colorbar(mesh, ax=axes)
        for axis, values, scale in ((axes.xaxis, durations, 1), (axes.yaxis, efficiencies, 100)):
            places = np.arange(0, len(values), -(-len(values) // 10))
            axis.set_ticks(places + 0.5, [f"{scale * values[place]:.4g}" for place in places])
        heading = f"{shortened(rows[0]['variant'])}\n{title}" if len(study.variants) > 1 else title
        axes.set(title=heading, xlabel="Duration (h)", ylabel="Efficiency (%)")
    caption = "Efficiency is for the round trip."
    caption += " A cell of none has no viable capacity, or no finite peak, in the range."
    if len(groups) > len(shown):
        caption += f" The first {len(shown)} variants are shown."
    return Chart("Efficiency and duration", caption, figure)


def variants(focus: Focus) -> Chart | None:
    """Each variant by its curve that is most like the detailed one."""
    study, point = focus.study, focus.point
    axes_keys = ("ldes_duration_h", "ldes_efficiency")
    rows = [
        max(curves, key=lambda row: sum(row[key] == point[key] for key in axes_keys))
        for curves in grouped(study.curves, lambda row: row["variant"])
    ]
    if len(rows) == 1 or [len(group) for group in year_groups(study).values()][:1] == [len(rows)]:
        return None
    caption = "Each against its own baseline"
    if all(row[key] == point[key] for row in rows for key in axes_keys):
        names = [row["variant"] for row in rows]
        caption += f", at {duration_name(point)} and {efficiency_name(point)}"
    else:
        names = list(map(study.name_of, rows))
    caption += f"; the first {_MOST_BARS} variants." if rows[_MOST_BARS:] else "."
    rows, names = rows[:_MOST_BARS], names[:_MOST_BARS]
    figure, panels = new_figure(1, 2, 0.9 + 0.2 * len(rows))
    for axes, (column, title, written) in zip(panels, _headlines(study), strict=True):
        bars = axes.barh(
            range(len(rows)), [row[column] or 0 for row in rows], 0.7, color=LDES_COLOUR
        )
        texts = ["none" if row[column] is None else written(row[column]) for row in rows]
        axes.bar_label(bars, texts, padding=3, fontsize=9)
        axes.margins(x=0.25)
        axes.set(title=title, ylim=(len(rows) - 0.4, -0.6), yticks=[])
    panels[0].set_yticks(range(len(rows)), list(map(shortened, names)), fontsize=9)
    return Chart("Variants", caption, figure)


def years(focus: Focus) -> Chart | None:
    study, keys = focus.study, ("variant", "ldes_duration_h", "ldes_efficiency")
    for name, rows in year_groups(study).items():
        if not any(all(row[key] == focus.point[key] for key in keys) for row in rows):
            continue
        figure, panels = new_figure(2, 1, 4.4)
        labels = [str(study.variants[row["variant"]]["year"]) for row in rows]
        for axes, (column, title, written) in zip(panels, _headlines(study), strict=True):
            bars = axes.bar(
                range(len(rows)), [row[column] or 0 for row in rows], 0.7, color=LDES_COLOUR
            )
            texts = ["none" if row[column] is None else written(row[column]) for row in rows]
            turn = 90 * (len(rows) > 16)
            axes.bar_label(bars, texts, padding=2, fontsize=8, rotation=turn)
            axes.set_xticks(range(len(rows)), labels, rotation=turn, fontsize=9)
            axes.set_title(title)
            axes.margins(y=0.2)
        return Chart(
            "Weather years",
            f"Each year is solved alone, against its own baseline ({name}).",
            figure,
        )
    return None


def assumptions(focus: Focus) -> Chart | None:
    study = focus.study
    reference, ranked = effects(study, focus.point)
    if len(ranked) < 2 and not any(len(effect.curves) > 1 for effect in ranked):
        return None
    shown = ranked[:30]
    figure, panels = new_figure(1, 2, 1.1 + 0.28 * len(shown))
    for axes, (column, title, _) in zip(panels, reversed(_headlines(study)), strict=True):
        lows, highs = np.array([effect.span(reference, column) for effect in shown]).T
        axes.barh(range(len(shown)), highs - lows, 0.65, lows, color=LDES_COLOUR)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.set(
            xlabel=f"Change in {title[0].lower()}{title[1:]}",
            ylim=(len(shown) - 0.4, -0.6),
            yticks=[],
        )
        axes.grid(axis="x")
    panels[0].set_yticks(range(len(shown)), [shortened(effect.assumption) for effect in shown])
    caption = (
        f"From the least to the greatest change against {study.name_of(reference)}, ranked by "
        "the effect on the peak. A variant with no finite peak or break-even adds nothing to a bar."
    )
    caption += f" The first {len(shown)} are shown." * (len(ranked) > len(shown))
    return Chart("Which assumptions matter", caption, figure)
