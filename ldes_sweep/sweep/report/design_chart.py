"""The design space: the costs of power and of energy below which LDES pays."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ...model.grouping import grouped
from ..answers.curve_tables import frontier_ends
from ..answers.wording import Record, efficiency_name, number
from .sheet import Sheet
from .style import MARKERS, Chart, legend, look

_MOST_LINES = 8
_TARGET_MARKERS = "*X123+x"
_HOLLOW: dict[str, Any] = {"markersize": 6, "markerfacecolor": "white", "linestyle": ""}


def design_space(sheet: Sheet) -> Chart | None:
    study, ends = sheet.study, frontier_ends(sheet.study)
    lines = grouped(ends, lambda row: (row["variant"], row["ldes_efficiency"]))
    priced = (
        t for curve in study.designs if curve["ldes_duration_h"] for t in study.targets_of(curve)
    )
    targets = [
        own[0] for own in grouped((t for t in priced if t["energy_cost_usd_per_kwh"]), _costs)
    ]
    if not lines or not (
        targets or len({row["ldes_duration_h"] for row in study.designs} - {None}) > 1
    ):
        return None
    figure, (axes,) = sheet.figure()
    entries, has_variants = dict[str, Any](), len({row["variant"] for row in ends}) > 1
    durations_h = sorted({row["ldes_duration_h"] for own in lines[:_MOST_LINES] for row in own})
    markers = {hours: MARKERS[n % len(MARKERS)] for n, hours in enumerate(durations_h)}
    for n, own in enumerate(lines[:_MOST_LINES]):
        costs, colour = np.array(list(map(_costs, own))), look(n, len(lines))["color"]
        name = f"{own[0]['variant']}, " * has_variants + efficiency_name(own[0])
        (entries[name],) = axes.plot(*costs.T, color=colour)
        for end, middle in zip(own[::2], (costs[::2] + costs[1::2]) / 2, strict=True):
            axes.plot(*middle, marker=markers[end["ldes_duration_h"]], color=colour, **_HOLLOW)
    for hours, marker in markers.items():
        entries[f"best: {hours:g} h"] = Line2D([], [], color="#333333", marker=marker, **_HOLLOW)
    for target, marker in zip(targets, _TARGET_MARKERS, strict=False):
        per_kwh, per_kw = _costs(target)
        name = (
            f"price of {target['target']}"
            if target["target"]
            else f"{number(per_kw)} + {per_kwh:g} per kWh"
        )
        (entries[name],) = axes.plot(
            per_kwh, per_kw, marker, color="black", markersize=9, clip_on=False
        )
    axes.set(xlabel=f"Energy cost ({study.money}/kWh)", ylabel=f"Power cost ({study.money}/kW)")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.grid()
    legend(figure, entries)
    most_kwh, most_kw = np.max(list(map(_costs, ends)), axis=0)
    finding = (
        f"No design pays above {study.per_kw(most_kw)} for power or {number(most_kwh, 2)} "
        f"{study.money}/kWh for energy, {study.financed(*ends)}."
    )
    notes = {
        "Below and left of a line, some amount pays at these overnight costs.": True,
        (
            "Each stretch is marked with the best of the durations that were swept; others "
            "might reach further."
        ): True,
        "Curves with no verdict or no finite peak, or that never pay, are left out.": True,
        f"It holds for the assumptions of {study.reference['variant']}.": len(study.designs)
        < len(study.curves),
        f"The first {_MOST_LINES} of {len(lines)} lines are drawn.": lines[_MOST_LINES:],
        f"The first {len(_TARGET_MARKERS)} prices are drawn.": targets[len(_TARGET_MARKERS) :],
    }
    return Chart(
        "Design space", finding, " ".join(note for note, holds in notes.items() if holds), figure
    )


def _costs(row: Record) -> tuple[float, float]:
    return row["energy_cost_usd_per_kwh"], row["power_cost_usd_per_kw"]
