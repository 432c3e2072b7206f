"""Figures of where the money goes, and of what is built."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from ...model.system import LDES
from .answers import number
from .focus import Focus, some_powers_gw
from .style import LDES_COLOUR, Chart, legend, new_figure, stack

_VALUE: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": LDES_COLOUR,
    "hatch": "////",
    "linewidth": 0.6,
}


def cost_stack(focus: Focus) -> Chart | None:
    viable = focus.points.filter("viable")
    powers_gw = some_powers_gw(viable if viable.height else focus.points)
    figure, (axes,) = new_figure()
    ticks = ["base-\nline", *(f"{power_gw:.4g}" for power_gw in powers_gw)]
    shared = _draw_costs(figure, focus, [None, *powers_gw], ticks)
    axes.set_xlabel("LDES power (GW)")
    which = "viable capacities" if viable.height else "no capacity is viable"
    caption = f"Yearly cost by technology ({focus.curve_name}; {which}). {shared}"
    return Chart("Costs beside the baseline", caption, figure)


def with_and_without(focus: Focus) -> Chart | None:
    best = focus.points.drop_nulls("boundary_cost_usd_per_kw").sort("boundary_cost_usd_per_kw")
    bars: dict[float | None, str] = {None: "Baseline"}
    if best.height:
        power_gw = best["ldes_power_gw"][-1]
        bars[power_gw] = f"With {power_gw:g} GW\nof LDES"
    if 0.0 in focus.points["ldes_power_gw"]:
        bars[0] = "Without\nLDES"
    figure, (axes,) = new_figure()
    shared = _draw_costs(figure, focus, list(bars), list(bars.values()))
    axes.set_xlim(-0.7, len(bars) - 0.3)
    caption = f"The grid's highest boundary cost ({focus.curve_name}). {shared}"
    if 0 not in bars:
        caption += " Solve 0 GW to see the system without LDES."
    return Chart("With and without LDES", caption, figure)


def _draw_costs(
    figure: Figure, focus: Focus, powers_gw: list[float | None], ticks: list[str]
) -> str:
    """Returns a sentence on the costs that are the same in every bar, which are left out."""
    (axes,) = figure.axes
    layers = focus.layers(focus.results.costs, "cost_usd_yr", powers_gw)
    shared_musd = sum(values.min() for values in layers.values()) / 1e6
    layers = {name: (values - values.min()) / 1e6 for name, values in layers.items()}
    entries = stack(axes, ticks, layers, focus.palette)
    totals = np.sum(list(layers.values()), axis=0)
    values = np.maximum(totals[0] - totals, 0)
    if values.any():
        bars = axes.bar(range(len(ticks)), values, 0.8, bottom=totals, **_VALUE)
        entries = {"opportunity value": bars[0]} | entries
    line = axes.axhline(totals[0], color="black", linestyle="--", linewidth=0.8)
    axes.set(ylim=(0, 1.06 * totals.max() or 1), ylabel="Cost above the shared part (M$ a year)")
    legend(figure, {"baseline cost": line} | entries)
    return f"The {number(shared_musd)} M$ that all bars share is left out."


def new_capacity(focus: Focus) -> Chart | None:
    powers_gw = some_powers_gw(focus.points)
    built = focus.results.capacity.filter(pl.col("technology") != LDES)
    layers = {name: mw / 1e3 for name, mw in focus.layers(built, "built_mw", powers_gw).items()}
    figure, (axes,) = new_figure()
    entries = stack(axes, [f"{power_gw:.4g}" for power_gw in powers_gw], layers, focus.palette)
    legend(figure, entries)
    axes.set(xlabel="LDES power (GW)", ylabel="New capacity (GW)")
    caption = f"What is built besides the LDES ({focus.curve_name})."
    return Chart("New capacity", caption if entries else f"{caption} Nothing is.", figure)
