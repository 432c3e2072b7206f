"""Figures of emissions, of where the LDES stands, and of the lines."""

import numpy as np
import polars as pl

from ..answers.wording import gigawatts, number
from .focus import Focus, some_powers_gw
from .style import LDES_COLOUR, Chart, Palette, legend, new_figure, shortened, stack

_MOST_LINES = 20


def emissions(focus: Focus) -> Chart | None:
    powers_gw = [None, *some_powers_gw(focus.points)]
    emitters = focus.study.results.generation.filter(pl.col("emissions_t_yr") != 0)
    layers = focus.layers(emitters, "emissions_t_yr", powers_gw)
    if not layers:
        return None
    figure, (axes,) = new_figure()
    ticks = ["base-\nline", *(gigawatts(power_gw) for power_gw in powers_gw[1:])]
    legend(figure, stack(axes, ticks, {k: t / 1e6 for k, t in layers.items()}, focus.palette))
    axes.set(xlabel="LDES power (GW)", ylabel="CO2 (Mt a year)")
    baseline, first, last = np.sum(list(layers.values()), axis=0)[[0, 1, -1]] / 1e6
    caption = (
        f"By technology ({focus.curve_name}). The baseline emits {number(baseline, 2)} Mt a year; "
        f"the system emits {number(first, 2)} with {ticks[1]} GW of LDES"
    )
    caption += f" and {number(last, 2)} with {ticks[-1]} GW." if len(ticks) > 2 else "."
    return Chart("Emissions", caption, figure)


def ldes_by_zone(focus: Focus) -> Chart | None:
    powers_gw = some_powers_gw(focus.points)
    layers = focus.layers(focus.study.results.zones, "ldes_mw", powers_gw, by="zone")
    if not any(mw.any() for mw in layers.values()):
        return None
    figure, (axes,) = new_figure()
    ticks = [gigawatts(power_gw) for power_gw in powers_gw]
    layers = {f"zone {zone}": mw / 1e3 for zone, mw in layers.items()}
    legend(figure, stack(axes, ticks, layers, Palette(layers)))
    axes.set(xlabel="LDES power (GW)", ylabel="LDES in each zone (GW)")
    caption = f"Where the LDES stands ({focus.curve_name}). Other places may cost the same."
    return Chart("LDES by zone", caption, figure)


def lines(focus: Focus) -> Chart | None:
    rows = focus.study.results.lines.filter(focus.rows(focus.power_gw))
    if rows.is_empty():
        return None
    caption = f"With {focus.power_name} ({focus.curve_name})."
    if rows.height > _MOST_LINES:
        caption += f" Of {rows.height} lines, the {_MOST_LINES} most built and most often full."
        rows = rows.sort("built_mw", "full_h_yr", descending=True).head(_MOST_LINES)
    figure, (sizes, hours) = new_figure(1, 2, 1.3 + 0.25 * rows.height)
    places, old_gw = np.arange(rows.height), rows["initial_mw"] / 1e3
    entries = {"existing": sizes.barh(places, old_gw, 0.7, color="#999999")}
    if rows["built_mw"].sum() > 0:
        entries["built"] = sizes.barh(places, rows["built_mw"] / 1e3, 0.7, old_gw, color="#0072B2")
    hours.barh(places, rows["full_h_yr"], 0.7, color=LDES_COLOUR)
    sizes.set(xlabel="Capacity (GW)", ylim=(rows.height - 0.4, -0.6))
    sizes.set_yticks(places, list(map(shortened, rows["line"])))
    hours.set(xlabel="Hours a year at its limit", ylim=sizes.get_ylim(), yticks=[], xlim=(0, 8784))
    legend(figure, entries)
    return Chart("Lines", caption, figure)
