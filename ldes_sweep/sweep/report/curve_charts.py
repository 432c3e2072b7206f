"""Figures across curves: boundary cost, cost reduction, maps and variants."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.system import Floats
from ..results.reader import Results
from .answers import duration_name, efficiency_name, gigawatts, number, of_curve
from .curve_lines import line_looks
from .focus import Focus
from .style import LDES_COLOUR, Chart, legend, new_figure

_HEADLINES = (
    ("min_viable_power_gw", "Least viable capacity (GW)", gigawatts),
    ("peak_boundary_cost_usd_per_kw", "Peak boundary cost ($/kW)", number),
)
_MOST_MAPS = 6
_MARKS: dict[str, dict[str, Any]] = {
    "break-even": {"marker": "o", "markerfacecolor": "white", "linestyle": "", "clip_on": False},
    "peak": {"marker": "D", "markersize": 5, "linestyle": ""},
}


def boundary_cost(focus: Focus) -> Chart | None:
    results = focus.results
    figure, (axes,) = new_figure()
    entries, colours, values = _draw_curves(axes, results, "boundary_cost_usd_per_kw", 1)
    if not len(values):
        return None
    low, high = _view(values)
    notes = (
        ["Values beyond the axis are cut off."] if values.min() < low or values.max() > high else []
    )
    for row, colour in zip(results.summary.iter_rows(named=True), colours, strict=True):
        marks = {"peak": (row["peak_power_gw"], row["peak_boundary_cost_usd_per_kw"])}
        if not row["viable_at_range_start"]:
            marks["break-even"] = row["min_viable_power_gw"], 0
        for name, (power_gw, cost) in marks.items():
            if power_gw is not None:
                axes.plot(power_gw, cost, color=colour, **_MARKS[name])
                entries[name] = Line2D([], [], color="#333333", **_MARKS[name])
                high = max(high, 1.15 * cost)
                if len(colours) == 1:
                    _annotate(axes, name, power_gw, cost)
    reach = 5 * max(high, -low)
    for n, target in enumerate(results.targets["target_usd_per_kw"].unique().sort()):
        text = f"target {number(target)} $/kW"
        if target <= reach:
            high = max(high, 1.12 * target)
            axes.axhline(target, color="#333333", linestyle="--", linewidth=0.8)
            axes.annotate(text, (0.01, target), (0, 3), ("axes fraction", "data"), "offset points")
        else:
            axes.text(
                0.01, 0.95 - 0.06 * n, f"\u2191 {text}, above this chart", transform=axes.transAxes
            )
    axes.set(ylim=(low, high), ylabel="Boundary cost ($/kW, overnight)")
    legend(figure, entries if len(colours) > 1 else {})
    if results.failed:
        notes.append("Gaps are points that were not solved.")
    caption = "The most that LDES may cost without raising the system's cost above the baseline."
    return Chart("Boundary cost", " ".join([caption, *notes]), figure)


def _annotate(axes: Axes, name: str, power_gw: float, cost: float) -> None:
    left, right = axes.get_xlim()
    on_right = power_gw > left + 0.7 * (right - left)
    text, offset = f"break-even at {gigawatts(power_gw)} GW", (-6 if on_right else 6, -14)
    if name == "peak":
        text, offset = f"peak {number(cost)} $/kW at {gigawatts(power_gw)} GW", (0, 7)
    side = "right" if on_right else "left"
    axes.annotate(text, (power_gw, cost), offset, textcoords="offset points", ha=side)


def cost_reduction(focus: Focus) -> Chart | None:
    figure, (axes,) = new_figure()
    entries, _, values = _draw_curves(axes, focus.results, "opportunity_value_usd_yr", 1e6)
    axes.set(ylim=_view(values), ylabel="Cost reduction (M$ a year)")
    legend(figure, entries)
    caption = "Baseline cost less system cost, before paying for the LDES: its opportunity value."
    return Chart("Cost reduction", caption, figure)


def _draw_curves(
    axes: Axes, results: Results, column: str, unit: float
) -> tuple[dict[str, Any], list[Any], Floats]:
    """Returns the legend's entries, each curve's colour, and the grid's values."""
    curves = results.summary.to_dicts()
    points = pl.concat([results.results, results.refinements.drop_nulls(column)])
    looks, entries = line_looks(results)
    for row, look in zip(curves, looks, strict=True):
        curve = of_curve(points, row).sort("ldes_power_gw")
        dotted = len(results.results) <= 40 or not row["complete"]
        axes.plot(
            *(curve["ldes_power_gw"].to_numpy(), curve[column].to_numpy() / unit),
            marker="." if dotted else "",
            markersize=4,
            **look,
        )
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set_xlabel("LDES power (GW)")
    axes.grid()
    colours = [look["color"] for look in looks]
    return entries, colours, results.results[column].drop_nulls().to_numpy() / unit


def _view(values: Floats) -> tuple[float, float]:
    """Limits that keep the values near and above zero readable, however far others go."""
    positive = values[values > 0]
    if len(positive):
        high = 1.15 * min(positive.max(), 4 * np.quantile(positive, 0.75))
        return float(max(min(1.1 * values.min(), -0.1 * high), -0.6 * high)), float(high)
    low = 1.1 * max(values.min(), 2 * np.median(values)) or -1
    return float(low), float(-0.12 * low)


def maps(focus: Focus) -> Chart | None:
    groups = focus.results.summary.partition_by("variant")
    if groups[0].height == 1:
        return None
    durations = groups[0]["ldes_duration_h"].unique().sort().to_list()
    efficiencies = groups[0]["ldes_efficiency"].unique().sort().to_list()
    shown = groups[:_MOST_MAPS]
    figure, panels = new_figure(
        len(shown), 2, (1.3 + min(0.4 * len(efficiencies), 2.6)) * len(shown)
    )
    for n, axes in enumerate(panels):
        group, (column, title, written) = shown[n // 2], _HEADLINES[n % 2]
        cells = group[column].to_numpy().reshape(len(durations), len(efficiencies)).T
        # One scale for all variants, through zero, so that near-equal cells look alike.
        scale_values = [0, *focus.results.summary[column].drop_nulls()]
        mesh = axes.pcolormesh(
            np.ma.masked_invalid(cells),
            cmap="cividis_r" if n % 2 == 0 else "cividis",
            vmin=min(scale_values),
            vmax=max(scale_values),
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
        heading = f"{group['variant'][0]}\n{title}" if len(groups) > 1 else title
        axes.set(title=heading, xlabel="Duration (h)", ylabel="Efficiency (%)")
    caption = "Efficiency is for the round trip."
    caption += " An empty cell has no viable capacity, or no finite peak, in the range."
    if len(groups) > len(shown):
        caption += f" The first {len(shown)} variants are shown."
    return Chart("Efficiency and duration", caption, figure)


def variants(focus: Focus) -> Chart | None:
    point = focus.point
    rows = focus.results.summary.filter(
        ldes_duration_h=point["ldes_duration_h"], ldes_efficiency=point["ldes_efficiency"]
    )
    if rows.height == 1:
        return None
    figure, panels = new_figure(1, 2, min(0.9 + 0.25 * rows.height, 40))
    for axes, (column, title, written) in zip(panels, _HEADLINES, strict=True):
        bars = axes.barh(range(rows.height), rows[column].fill_null(0), 0.7, color=LDES_COLOUR)
        texts = ["none" if value is None else written(value) for value in rows[column]]
        axes.bar_label(bars, texts, padding=3)
        axes.margins(x=0.25)
        axes.set(title=title, ylim=(rows.height - 0.4, -0.6), yticks=[])
    panels[0].set_yticks(range(rows.height), rows["variant"].to_list())
    technology = f"{duration_name(point)} and {efficiency_name(point)}"
    return Chart("Variants", f"At {technology}, each against its own baseline.", figure)
