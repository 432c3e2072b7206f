"""Figures of how the system runs, before and after."""

import calendar
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ...model.arrays import Floats
from ...model.system import LDES
from ...model.timeline import HOURS_PER_LEAP_YEAR
from ..answers.focus import Focus
from ..answers.wording import gigawatts, number
from .sheet import Sheet
from .style import OTHER, Chart, label, legend, new_figure, stack, wrapped

_TRACE = 1e-6
_VECTOR_HOURS = 1000
"""Longer series are drawn as an image, which keeps the files small."""
_TICKS = (
    (48, "h", 12, "%d %b %H:%M"),
    (24 * 16, "D", 2, "%d %b"),
    (24 * 70, "D", 10, "%d %b"),
    (9000, "M", 1, "%b"),
    (30_000, "M", 3, "%b"),
    (80_000, "Y", 1, "%Y"),
    (np.inf, "Y", 2, "%Y"),
)
"""For a series of up to so many hours: the unit and spacing of the ticks, and their labels."""


def dispatch(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    results = focus.study.results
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
    shown = [
        panel for panel in panels if any(values.max() > _TRACE for values in panel[0].values())
    ]
    figure, all_axes = new_figure(len(shown) or 1, 1, 2.0 * len(shown) or 2.0)
    entries = {}
    for axes, (layers, title, unit) in zip(all_axes, shown, strict=False):
        bottom: Floats | float = 0.0
        for name, (colour, values) in sheet.palette.by_family(layers).items():
            days, top = _days(_times(focus, len(values))), bottom + values / 1e3
            entries[name] = axes.fill_between(
                days, bottom, top, color=colour, linewidth=0.2, rasterized=len(days) > _VECTOR_HOURS
            )
            bottom = top
        axes.set(title=title, ylabel=unit, ylim=(0, None))
        _calendar_axis(axes, focus)
    legend(figure, entries)
    caption = f"The charge is that of the system with {focus.power_name} ({focus.curve_name})."
    finding = " ".join(
        f"{title} reaches {number(np.sum(list(layers.values()), axis=0).max() / 1e3, 1)} {unit}."
        for layers, title, unit in shown
    )
    return Chart("Hour by hour", finding, caption + _start_remark(focus), figure, not shown)


def availability(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    rows = focus.study.results.dispatch.filter(focus.rows(focus.power_gw), kind="renewable")
    hourly = _hourly_by_technology(rows, "available_mw")
    if not hourly:
        return None
    times = _times(focus, len(next(iter(hourly.values()))))
    months, month = np.unique(times.astype("M8[M]").astype(int) % 12, return_inverse=True)
    length_h = _lengths_h(focus, len(times))
    layers = {
        name: np.bincount(month, mw * length_h) / np.bincount(month, length_h) / 1e3
        for name, mw in hourly.items()
    }
    figure, (axes,) = new_figure()
    legend(figure, stack(axes, [calendar.month_abbr[n + 1] for n in months], layers, sheet.palette))
    axes.set_ylabel("Mean available power (GW)")
    caption = f"Existing and new renewables with {focus.power_name} ({focus.curve_name}). "
    totals_gw = np.sum(list(layers.values()), axis=0)
    least = calendar.month_name[months[totals_gw.argmin()] + 1]
    finding = f"Renewables can give least in {least}: {gigawatts(totals_gw.min())} GW on average."
    return Chart(
        "Renewable availability",
        finding,
        caption.strip() + _start_remark(focus),
        figure,
        len(months) < 2,
    )


def generation(sheet: Sheet) -> Chart | None:
    focus = sheet.focus
    entries: dict[str, Any] = {}
    titles = {"energy_mwh_yr": "Generation and discharge", "reserve_mwh_yr": "Reserve held"}
    sums = {
        c: focus.layers(focus.study.results.generation, c, [None, focus.power_gw]) for c in titles
    }
    if not any(mwh.max() > _TRACE for mwh in sums["reserve_mwh_yr"].values()):
        del titles["reserve_mwh_yr"]
    figure, panels = new_figure(1, len(titles), 4.2)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        layers = sums[column]
        layers = {name: mwh / 1e6 for name, mwh in layers.items()}
        entries |= stack(
            axes,
            ["Baseline", f"{gigawatts(focus.power_gw)} GW\nof {wrapped(focus.noun)}"],
            layers,
            sheet.palette,
        )
        axes.set(title=title, ylabel="TWh a year", xlim=(-0.6, 1.6))
    order = [*map(label, layers), OTHER]
    legend(figure, {name: entries[name] for name in reversed(order) if name in entries})
    caption = f"By technology ({focus.curve_name})." + " Free reserve is shared by spare room." * (
        len(titles) > 1
    )
    energy = sums["energy_mwh_yr"]
    before, after = (
        label(max(energy, key=lambda name: energy[name][n], default="nothing")) for n in (0, 1)
    )
    finding = (
        f"The most energy comes from {before} in the baseline, and from {after} with "
        f"{focus.power_name}."
    )
    return Chart("Generation and reserve", finding, caption, figure)


def _hourly_by_technology(rows: pl.LazyFrame, column: str) -> dict[str, Floats]:
    sums = rows.group_by("technology", "hour").agg(pl.col(column).sum()).sort("technology", "hour")
    groups = sums.collect().partition_by("technology")
    return {group["technology"][0]: group[column].to_numpy() for group in groups}


def _times(focus: Focus, steps: int) -> NDArray[np.datetime64]:
    variant = focus.variant
    start = variant["start"] or datetime(
        2000 if variant["hours"] == HOURS_PER_LEAP_YEAR else 2001, 1, 1
    )
    length_h = _lengths_h(focus, steps)
    seconds = (3600 * (np.cumsum(length_h) - length_h)).round()
    return np.asarray(np.datetime64(start, "s") + seconds.astype("m8[s]"))


def _lengths_h(focus: Focus, steps: int) -> Floats:
    variant = focus.variant
    if variant["shortest_step_h"] == variant["longest_step_h"]:
        return np.full(steps, variant["step_h"] or 1.0)
    rows = focus.study.results.dispatch.filter(focus.rows(focus.power_gw))
    return (
        rows.select("hour", "step_h").unique().sort("hour").collect()["step_h"].to_numpy()[:steps]
    )


def _start_remark(focus: Focus) -> str:
    return "" if focus.variant["start"] else " The first hour is taken to be on 1 January."


def _calendar_axis(axes: Axes, focus: Focus) -> None:
    hours = focus.variant["hours"]
    first = _times(focus, 1)[0]
    last = first + np.timedelta64(max(hours, 1), "h")
    for most_h, unit, every, layout in _TICKS:
        if hours <= most_h:
            ticks = np.arange(
                first.astype(f"M8[{unit}]"), last.astype(f"M8[{unit}]") + 1, every
            ).astype("M8[s]")
            ticks = ticks[(ticks >= first) & (ticks < last)]
            labels = [tick.item().strftime(layout) for tick in ticks]
            if layout == "%Y" and not focus.variant["start"]:
                labels = [f"year {1 + n * every}" for n in range(len(ticks))]
            axes.set_xticks(_days(ticks), labels)
            break
    axes.set_xlim(*_days(np.array([first, last])))


def _days(times: NDArray[np.datetime64]) -> Floats:
    return np.asarray(times.astype("M8[s]").astype(float) / 86_400)
