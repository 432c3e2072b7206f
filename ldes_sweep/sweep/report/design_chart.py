"""The design space: the costs of power and of energy below which LDES pays."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.pools import grouped
from ..answers.wording import Row, efficiency_name, number
from .focus import Focus
from .panels import MOST_PANELS, Panel, left_out, panel_figure, panel_legend, panels_of
from .style import Chart, shortened

_TARGET_MARKERS = "*PX123+x"
_DURATION_MARKERS = "osD^v<>ph"
_HOLLOW: dict[str, Any] = {"markersize": 5, "markerfacecolor": "white", "linestyle": ""}


def design_space(focus: Focus) -> Chart | None:
    study, results = focus.study, focus.study.results
    lines = grouped(
        study.in_order(results.design_space), lambda r: (r["variant"], r["ldes_efficiency"])
    )
    targets = results.targets.drop_nulls("energy_cost_usd_per_kwh").unique(
        ["target", "power_cost_usd_per_kw", "energy_cost_usd_per_kwh"], maintain_order=True
    )
    has_durations = results.summary["ldes_duration_h"].n_unique() > 1
    if not lines or not (has_durations or targets["energy_cost_usd_per_kwh"].sum()):
        return None
    firsts = [{**ends[0], "ends": ends} for ends in lines]
    panels = panels_of(study, firsts, (lambda row: row["variant"], efficiency_name))
    figure, all_axes = panel_figure(len(panels[:MOST_PANELS]))
    for axes, panel in zip(all_axes, panels, strict=False):
        entries = _draw_frontiers(axes, panel)
        for target, marker in zip(targets.to_dicts(), _TARGET_MARKERS, strict=False):
            per_kwh, per_kw = _costs(target)
            name = target["target"] or f"target {number(per_kw)} + {per_kwh:g} per kWh"
            (entries[name],) = axes.plot(
                per_kwh, per_kw, marker, color="black", markersize=8, clip_on=False
            )
        axes.set(xlabel=f"Energy cost ({study.money}/kWh)", ylabel=f"Power cost ({study.money}/kW)")
        axes.set(title=shortened(panel.title), ylim=(0, None))
        axes.grid()
        panel_legend(figure, axes, entries)
    all_axes[0].set_xlim(0, None)  # The panels share it, so only once all are drawn.
    caption = (
        "Below and left of a line, some capacity of LDES pays at these overnight costs. Each "
        "stretch is marked with the best of the durations that were swept; others might reach "
        "further. Curves with no finite peak above zero are left out."
    )
    if targets.height > len(_TARGET_MARKERS):
        caption += f" The first {len(_TARGET_MARKERS)} targets are shown."
    return Chart("Design space", caption + left_out(panels), figure)


def _draw_frontiers(axes: Axes, panel: Panel) -> dict[str, Any]:
    entries, markers = {}, dict[float, str]()
    for n, (name, first) in enumerate(panel.curves.items()):
        costs = np.array(list(map(_costs, first["ends"])))
        (entries[name],) = axes.plot(*costs.T, **panel.look(n))
        for end, middle in zip(first["ends"][::2], (costs[::2] + costs[1::2]) / 2, strict=True):
            unused = _DURATION_MARKERS[len(markers) % len(_DURATION_MARKERS)]
            marker = markers.setdefault(end["ldes_duration_h"], unused)
            axes.plot(*middle, marker=marker, color=panel.look(n)["color"], **_HOLLOW)
    return entries | {
        f"best: {hours:g} h": Line2D([], [], color="#333333", marker=marker, **_HOLLOW)
        for hours, marker in sorted(markers.items())
    }


def _costs(row: Row) -> tuple[float, float]:
    return row["energy_cost_usd_per_kwh"], row["power_cost_usd_per_kw"]
