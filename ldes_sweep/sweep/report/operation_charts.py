"""Figures of how the system runs, before and after."""

import calendar
from typing import Any

import numpy as np
import polars as pl

from ...model.system import HOURS_PER_LEAP_YEAR, LDES, Floats
from .focus import Focus
from .style import OTHER, Chart, label, legend, new_figure, stack

_VECTOR_HOURS = 1000
"""Longer series are drawn as an image, which keeps the files small."""


def dispatch(focus: Focus) -> Chart | None:
    results = focus.results
    before = results.dispatch.filter(focus.rows(None))
    after = results.dispatch.filter(focus.rows(focus.power_gw))
    stores = _hourly_by_technology(after.filter(kind="storage"), "soc_mwh")
    if after.head(1).collect().is_empty():
        return None
    retired = results.capacity.filter(focus.rows(focus.power_gw), pl.col("retired_mw") > 0)
    which = pl.col("technology").is_in(retired["technology"].to_list())
    plants = _hourly_by_technology(
        before.filter(which if retired.height else pl.col("kind") == "firm"), "output_mw"
    )
    panels = (
        (plants, f"Baseline output of {'retired' if retired.height else 'firm'} plants", "GW"),
        ({LDES: stores.pop(LDES)} if LDES in stores else {}, "State of charge of the LDES", "GWh"),
        (stores, "State of charge of other storage", "GWh"),
    )
    figure, all_axes = new_figure(3, 1, 5.8)
    entries = {}
    for axes, (layers, title, unit) in zip(all_axes, panels, strict=True):
        bottom: Floats | float = 0.0
        for name, (colour, values) in focus.palette.by_family(layers).items():
            days, top = np.arange(len(values)) / 24, bottom + values / 1e3
            entries[name] = axes.fill_between(
                days, bottom, top, color=colour, linewidth=0.2, rasterized=len(days) > _VECTOR_HOURS
            )
            axes.set_xlim(0, max(days[-1], 1 / 24))
            bottom = top
        axes.set(title=title, ylabel=unit, ylim=(0, None))
    all_axes[-1].set_xlabel("Day")
    legend(figure, entries)
    caption = (
        f"Below the baseline, the system with {focus.power_gw:g} GW of LDES ({focus.curve_name})."
    )
    return Chart("Hour by hour", caption, figure)


def availability(focus: Focus) -> Chart | None:
    rows = focus.results.dispatch.filter(focus.rows(focus.power_gw), kind="renewable")
    hourly = _hourly_by_technology(rows, "available_mw")
    if not hourly:
        return None
    hours = len(next(iter(hourly.values())))
    year = 2000 if hours == HOURS_PER_LEAP_YEAR else 2001
    days = [calendar.monthrange(year, month)[1] for month in range(1, 13)]
    month = np.resize(np.repeat(np.arange(12), 24 * np.array(days)), hours)
    layers = {
        name: np.bincount(month, mw) / np.bincount(month) / 1e3 for name, mw in hourly.items()
    }
    figure, (axes,) = new_figure()
    legend(figure, stack(axes, calendar.month_abbr[1 : month.max() + 2], layers, focus.palette))
    axes.set_ylabel("Mean available power (GW)")
    caption = (
        f"Existing and new renewables with {focus.power_gw:g} GW of LDES ({focus.curve_name}). "
        "The first hour is taken to be on 1 January."
    )
    return Chart("Renewable availability", caption, figure)


def generation(focus: Focus) -> Chart | None:
    figure, panels = new_figure(1, 2, 4.2)
    entries: dict[str, Any] = {}
    titles = {"energy_mwh_yr": "Generation and discharge", "reserve_mwh_yr": "Reserve held"}
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        layers = focus.layers(focus.results.generation, column, [None, focus.power_gw])
        layers = {name: mwh / 1e6 for name, mwh in layers.items()}
        entries |= stack(
            axes, ["Baseline", f"{focus.power_gw:g} GW\nof LDES"], layers, focus.palette
        )
        axes.set(title=title, ylabel="TWh a year", xlim=(-0.6, 1.6))
    order = [*map(label, layers), OTHER]
    legend(figure, {name: entries[name] for name in reversed(order) if name in entries})
    caption = f"By technology ({focus.curve_name}). Free reserve is shared by spare room."
    return Chart("Generation and reserve", caption, figure)


def _hourly_by_technology(rows: pl.LazyFrame, column: str) -> dict[str, Floats]:
    sums = rows.group_by("technology", "hour").agg(pl.col(column).sum()).sort("technology", "hour")
    groups = sums.collect().partition_by("technology")
    return {group["technology"][0]: group[column].to_numpy() for group in groups}
