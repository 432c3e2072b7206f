"""Figures of emissions, of where the LDES stands, and of the lines."""

import numpy as np
import polars as pl

from ..answers.focus import some_powers_gw
from ..answers.wording import gigawatts, number
from .sheet import Sheet, power_label
from .style import LDES_COLOUR, Chart, Palette, legend, new_figure, shortened, stack

_MOST_LINES = 12


def emissions(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    powers_gw = [None, *some_powers_gw(focus.points)]
    emitters = focus.study.results.generation.filter(pl.col("emissions_t_yr") != 0)
    layers = focus.layers(emitters, "emissions_t_yr", powers_gw)
    if not layers:
        return None
    figure, (axes,) = new_figure()
    ticks = ["base-\nline", *(gigawatts(power_gw) for power_gw in powers_gw[1:])]
    entries = stack(axes, ticks, {name: t / 1e6 for name, t in layers.items()}, sheet.palette)
    caps = {"baseline_co2_cap_t_yr": (-0.5, 0.5), "co2_cap_t_yr": (0.5, len(ticks) - 0.5)}
    for column, ends in caps.items():
        if (cap_t_yr := focus.variant[column]) is not None:
            (entries["cap"],) = axes.plot(
                ends, [cap_t_yr / 1e6] * 2, "--", color="black", linewidth=1
            )
            axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * cap_t_yr / 1e6))
    legend(figure, entries)
    axes.set(xlabel=power_label(focus.noun), ylabel="CO2 (Mt a year)")
    is_trace = np.abs(list(layers.values())).max() < 1
    baseline, first, last = np.sum(list(layers.values()), axis=0)[[0, 1, -1]].round() / 1e6
    finding = (
        f"The baseline emits {number(baseline, 2)} Mt a year; "
        f"the system emits {number(first, 2)} with {ticks[1]} GW of {focus.noun}"
    )
    finding += f" and {number(last, 2)} with {ticks[-1]} GW." if len(ticks) > 2 else "."
    return Chart(
        "Emissions", finding, f"By technology ({focus.curve_name}). {finding}", figure, is_trace
    )


def ldes_by_zone(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    powers_gw = some_powers_gw(focus.points)
    layers = focus.layers(focus.study.results.zones, "ldes_mw", powers_gw, by="zone")
    if not any(mw.any() for mw in layers.values()):
        return None
    figure, (axes,) = new_figure()
    ticks = [gigawatts(power_gw) for power_gw in powers_gw]
    layers = {f"zone {zone}": mw / 1e3 for zone, mw in layers.items()}
    legend(figure, stack(axes, ticks, layers, Palette(layers)))
    axes.set(xlabel=power_label(focus.noun), ylabel="LDES in each zone (GW)")
    caption = f"Where the LDES stands ({focus.curve_name}). Other places may cost the same."
    finding = (
        f"With {ticks[-1]} GW, the most stands in {max(layers, key=lambda zone: layers[zone][-1])}."
    )
    return Chart("LDES by zone", finding, caption, figure)


def lines(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    power_gw = focus.near_best_gw
    rows = focus.study.results.lines.filter(focus.rows(power_gw))
    if rows.is_empty():
        return None
    caption = f"With {gigawatts(power_gw)} GW of {focus.noun} ({focus.curve_name})."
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
    fullest = rows.sort("full_h_yr").row(-1, named=True)
    finding = (
        f"No line is at its limit more often than {fullest['line']}: "
        f"{number(fullest['full_h_yr'])} hours a year."
    )
    return Chart("Lines", finding, caption, figure)
