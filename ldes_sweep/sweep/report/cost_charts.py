"""Figures of where the money goes, and of what is built."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from ...model.system import LDES, SYSTEM, Floats
from ..answers.wording import gigawatts
from .focus import Focus, some_powers_gw
from .style import LDES_COLOUR, Chart, Palette, legend, new_figure, stack

_VALUE: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": LDES_COLOUR,
    "hatch": "////",
    "linewidth": 0.6,
}
_KINDS = {"investment": "investment", "fixed_om": "fixed O&M"} | dict.fromkeys(
    ("variable", "reserve", "co2"), "running"
)


def cost_stack(focus: Focus) -> Chart | None:
    powers_gw, which = _bar_powers_gw(focus)
    figure, (axes,) = new_figure()
    layers = focus.layers(focus.study.results.costs, "cost_usd_yr", [None, *powers_gw])
    ticks = ["base-\nline", *map(gigawatts, powers_gw)]
    legend(figure, _draw_whole_costs(axes, focus, layers, ticks, focus.palette))
    axes.set_xlabel("LDES power (GW)")
    caption = f"The whole yearly cost by technology ({focus.curve_name}; {which})."
    return Chart("Costs beside the baseline", caption, figure)


def cost_changes(focus: Focus) -> Chart | None:
    powers_gw, which = _bar_powers_gw(focus)
    figure, panels = new_figure(3, 1, 6.0)
    costs, entries = _by_kind(focus), dict[str, Any]()
    for axes, kind in zip(panels, dict.fromkeys(_KINDS.values()), strict=True):
        kinds = [kind, SYSTEM] if kind == "running" else [kind]
        layers = focus.layers(
            costs.filter(pl.col("kind").is_in(kinds)), "cost_usd_yr", [None, *powers_gw]
        )
        changes = {name: (values[1:] - values[0]) / 1e6 for name, values in layers.items()}
        entries |= stack(axes, list(map(gigawatts, powers_gw)), changes, focus.palette)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=f"Change in {kind} cost", ylabel=f"{focus.study.millions} a year")
    panels[-1].set_xlabel("LDES power (GW)")
    legend(figure, entries)
    caption = f"Each technology's cost less its cost in the baseline ({focus.curve_name}; {which})."
    return Chart("Changes from the baseline", f"{caption} Each panel has its own scale.", figure)


def with_and_without(focus: Focus) -> Chart | None:
    bars: dict[float | None, str] = {
        None: "Baseline",
        focus.power_gw: f"With {gigawatts(focus.power_gw)} GW\nof LDES",
    }
    if 0.0 in focus.points["ldes_power_gw"]:
        bars[0] = "Without\nLDES"
    figure, (axes,) = new_figure()
    layers = focus.layers(_by_kind(focus), "cost_usd_yr", list(bars), by="kind")
    layers = {
        kind: layers[kind] for kind in dict.fromkeys((*_KINDS.values(), SYSTEM)) if kind in layers
    }
    legend(
        figure,
        _draw_whole_costs(axes, focus, layers, list(bars.values()), Palette(_KINDS.values())),
    )
    axes.set_xlim(-0.7, len(bars) - 0.3)
    caption = f"The whole yearly cost by its kind ({focus.curve_name})."
    if 0 not in bars:
        caption += " Solve 0 GW to see the system without LDES."
    return Chart("With and without LDES", caption, figure)


def _by_kind(focus: Focus) -> pl.DataFrame:
    return focus.study.results.costs.with_columns(
        kind=pl.col("component").replace_strict(_KINDS, default=SYSTEM)
    )


def _bar_powers_gw(focus: Focus) -> tuple[list[float | None], str]:
    viable = focus.points.filter("viable")
    if viable.height:
        return some_powers_gw(viable), "viable capacities"
    return some_powers_gw(focus.points), "no capacity on the grid is viable"


def _draw_whole_costs(
    axes: Axes, focus: Focus, layers: dict[str, Floats], ticks: list[str], palette: Palette
) -> dict[str, Any]:
    layers = {name: values / 1e6 for name, values in layers.items()}
    entries = stack(axes, ticks, layers, palette)
    totals = np.sum(list(layers.values()), axis=0)
    if len(saving := np.flatnonzero(totals[0] - totals > 1e-4 * abs(totals[0]))):
        bars = axes.bar(saving, totals[0] - totals[saving], 0.8, bottom=totals[saving], **_VALUE)
        entries = {"opportunity value": bars[0]} | entries
    axes.set_ylabel(f"Cost ({focus.study.millions} a year)")
    line = axes.axhline(totals[0], color="black", linestyle="--", linewidth=0.8)
    return {"baseline cost": line} | entries


def new_capacity(focus: Focus) -> Chart | None:
    powers_gw = some_powers_gw(focus.points)
    built = focus.study.results.capacity.filter(pl.col("technology") != LDES)
    layers = {name: mw / 1e3 for name, mw in focus.layers(built, "built_mw", powers_gw).items()}
    figure, (axes,) = new_figure()
    entries = stack(axes, list(map(gigawatts, powers_gw)), layers, focus.palette)
    legend(figure, entries)
    axes.set(xlabel="LDES power (GW)", ylabel="New capacity (GW)")
    caption = f"What is built besides the LDES ({focus.curve_name})."
    return Chart("New capacity", caption if entries else f"{caption} Nothing is.", figure)
