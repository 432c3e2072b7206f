"""Figures of where the money goes, and of what is built."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from ...model.arrays import Floats
from ...model.system import SYSTEM
from ..answers.focus import Focus, some_powers_gw
from ..answers.wording import gigawatts
from .sheet import Sheet, power_label
from .style import LDES_COLOUR, Chart, Palette, label, legend, new_figure, stack, wrapped

_VALUE: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": LDES_COLOUR,
    "hatch": "////",
    "linewidth": 0.6,
}
_KINDS = {"investment": "investment", "fixed_om": "fixed O&M"} | dict.fromkeys(
    ("variable", "reserve", "co2"), "running"
)


def cost_stack(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    powers_gw, which = _bar_powers_gw(focus)
    figure, (axes,) = new_figure()
    layers = focus.layers(focus.study.results.costs, "cost_usd_yr", [None, *powers_gw])
    ticks = ["base-\nline", *map(gigawatts, powers_gw)]
    legend(figure, _draw_whole_costs(axes, focus, layers, ticks, sheet.palette))
    axes.set_xlabel(power_label(focus.noun))
    caption = f"The whole yearly cost by technology ({focus.curve_name}; {which})."
    return Chart(
        "Costs beside the baseline", _largest(focus, layers, powers_gw[-1]), caption, figure
    )


def cost_changes(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    powers_gw, which = _bar_powers_gw(focus)
    costs, entries, changes = _by_kind(focus), dict[str, Any](), dict[str, dict[str, Floats]]()
    for kind in dict.fromkeys(_KINDS.values()):
        kinds = [kind, SYSTEM] if kind == "running" else [kind]
        layers = focus.layers(
            costs.filter(pl.col("kind").is_in(kinds)), "cost_usd_yr", [None, *powers_gw]
        )
        changes[kind] = {name: (values[1:] - values[0]) / 1e6 for name, values in layers.items()}
    moved = [
        kind for kind, own in changes.items() if any(np.abs(v).max() > 1e-6 for v in own.values())
    ]
    figure, panels = new_figure(len(moved) or 1, 1, 2.0 * len(moved) or 2.0)
    for axes, kind in zip(panels, moved, strict=False):
        entries |= stack(axes, list(map(gigawatts, powers_gw)), changes[kind], sheet.palette)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=f"Change in {kind} cost", ylabel=f"{focus.study.millions} a year")
    panels[-1].set_xlabel(power_label(focus.noun))
    legend(figure, entries)
    caption = f"Each technology's cost less its cost in the baseline ({focus.curve_name}; {which})."
    return Chart(
        "Changes from the baseline",
        _greatest_change(focus, powers_gw[-1]),
        f"{caption} Each panel has its own scale.",
        figure,
        not moved,
    )


def with_and_without(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    power_gw = focus.near_best_gw
    bars: dict[float | None, str] = {
        None: "Baseline",
        power_gw: f"With {gigawatts(power_gw)} GW\nof {wrapped(focus.noun)}",
    }
    if 0.0 in focus.points["power_gw"]:
        bars[0] = f"Without\n{wrapped(focus.noun)}"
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
        caption += f" Put 0 GW on the grid to see the system without {focus.noun}."
    totals = [focus.study.a_year(total) for total in np.sum(list(layers.values()), axis=0)]
    finding = (
        f"The baseline costs {totals[0]}, and the system with {gigawatts(power_gw)} GW {totals[1]}."
    )
    return Chart(f"With and without {focus.noun}", finding, caption, figure)


def _largest(focus: Focus, layers: dict[str, Floats], power_gw: float | None) -> str:
    before, after = (label(max(layers, key=lambda name: layers[name][n])) for n in (0, -1))
    return (
        f"The largest cost is {before} in the baseline, and {after} with {gigawatts(power_gw)} GW."
    )


def _greatest_change(focus: Focus, power_gw: float | None) -> str:
    layers = focus.layers(focus.study.results.costs, "cost_usd_yr", [None, power_gw])
    change, name = max(
        ((after - before, name) for name, (before, after) in layers.items()),
        key=lambda c: abs(c[0]),
    )
    way = "rises" if change > 0 else "falls"
    return (
        f"With {gigawatts(power_gw)} GW, the cost of {label(name)} changes most: it {way} by "
        f"{focus.study.a_year(abs(change))}."
    )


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


def new_capacity(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    powers_gw = some_powers_gw(focus.points)
    own = [focus.point["asset"], *focus.point["asset"].split("+")]
    built = focus.study.results.capacity.filter(pl.col("unit").is_in(own).not_())
    layers = {name: mw / 1e3 for name, mw in focus.layers(built, "built_mw", powers_gw).items()}
    figure, (axes,) = new_figure()
    entries = stack(axes, list(map(gigawatts, powers_gw)), layers, sheet.palette)
    legend(figure, entries)
    axes.set(xlabel=power_label(focus.noun), ylabel="New capacity (GW)")
    caption = f"What is built besides {focus.noun} ({focus.curve_name})."
    first_gw, last_gw = np.sum([np.zeros(len(powers_gw)), *layers.values()], axis=0)[[0, -1]].round(
        4
    )
    ends = {gigawatts(powers_gw[0]): first_gw, gigawatts(powers_gw[-1]): last_gw}
    finding = "Other new capacity is " + " and ".join(
        f"{gigawatts(gw)} GW with {at} GW" for at, gw in ends.items()
    )
    return Chart("New capacity", f"{finding}.", caption, figure, not entries)
