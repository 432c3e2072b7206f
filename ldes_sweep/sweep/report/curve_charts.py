"""Figures of whole curves: boundary cost and cost reduction."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..answers.curves import NOT_ALIKE, curves_in_words
from ..answers.prices import BOUNDARY_COST, PEAK
from ..answers.shape import boundary_line, thinned, value_line
from ..answers.study import Study
from ..answers.wording import Record, gigawatts, number, price_name
from .panels import Panels, Trace, align, remarks, solved_points, solved_values, views_of
from .sheet import Sheet, power_label
from .style import Chart, legend, wrapped

_VALUE = "opportunity_value_usd_yr"
_MOST_PRICES, _MOST_MARKS = 4, 200
_MARKS: dict[str, dict[str, Any]] = {
    "break-even": {"marker": "o", "markerfacecolor": "white", "markersize": 7},
    "peak": {"marker": "*", "markersize": 11},
}


def boundary_cost(sheet: Sheet) -> Chart | None:
    study, panels = sheet.study, Panels(sheet.study)
    if not len(solved_values(study, panels.shown, BOUNDARY_COST)):
        return None
    figure, all_axes = sheet.panels(len(panels.groups), 3.1)
    views = views_of(study, panels.groups, BOUNDARY_COST, with_prices=True)
    entries, marks, hidden = dict[str, Any](), dict[str, Any](), list[float]()
    for n, (axes, curves, view) in enumerate(zip(all_axes, panels.groups, views, strict=True)):
        entries |= _draw_curves(axes, study, panels, n, boundary_line, BOUNDARY_COST, 1)
        for curve, label in zip(curves, panels.labels[n], strict=True):
            marks |= _draw_marks(axes, study, curve, panels.look(label)["color"])
        hidden += _draw_prices(axes, study, curves, view, len(all_axes) > 1)
        axes.set_ylim(view)
    align(all_axes, f"Boundary cost ({study.money}/kW)")
    legend(figure, entries | marks, is_below=True)
    notes = {
        (
            f"The most that {study.noun} may cost, overnight, without making the system "
            f"dearer than the baseline, {study.financed(*panels.shown)}."
        ): True,
        (
            "A dashed line is the price of its panel's curves; where a curve is above it, "
            "that amount is within the baseline's cost."
        ): study.results.targets.height,
        (
            f"Prices of {'; '.join(dict.fromkeys(map(number, hidden)))} {study.money}/kW are "
            f"not drawn, {study.financed(*panels.shown)}."
        ): hidden,
        NOT_ALIKE: study.assets[1:],
    }
    said = [note for note, holds in notes.items() if holds]
    caption = " ".join([*said, *remarks(study, panels, views, boundary_line)])
    return Chart("Boundary cost", curves_in_words(study), caption, figure)


def cost_reduction(sheet: Sheet) -> Chart | None:
    study, panels = sheet.study, Panels(sheet.study)
    if not len(solved_values(study, panels.shown, _VALUE)):
        return None
    figure, all_axes = sheet.panels(len(panels.groups))
    views, entries = views_of(study, panels.groups, _VALUE), dict[str, Any]()
    for n, (axes, (low, high)) in enumerate(zip(all_axes, views, strict=True)):
        entries |= _draw_curves(axes, study, panels, n, value_line, _VALUE, 1e6)
        axes.set_ylim(low / 1e6, high / 1e6)
    align(all_axes, f"Cost reduction ({study.millions} a year)")
    legend(figure, entries, is_below=True)
    most = float(solved_values(study, panels.shown, _VALUE).max(initial=-np.inf))
    finding = (
        f"At best, the system costs {study.a_year(abs(most))} "
        f"{'less' if most >= 0 else 'more'} than the baseline."
    )
    caption = (
        f"Baseline cost less system cost, before paying for {study.noun}: its opportunity value."
    )
    return Chart(
        "Cost reduction",
        finding,
        " ".join([caption, *remarks(study, panels, views, value_line)]),
        figure,
    )


def _draw_curves(
    axes: Axes, study: Study, panels: Panels, n: int, line_of: Trace, column: str, unit: float
) -> dict[str, Any]:
    entries = {}
    for curve, label in zip(panels.groups[n], panels.labels[n], strict=True):
        own, (powers_gw, values) = panels.look(label), line_of(study, curve)
        axes.plot(
            powers_gw, values / unit, color=own["color"], linewidth=1.4, label=study.name_of(curve)
        )
        solved_gw, solved = (
            thinned(own, _MOST_MARKS) for own in solved_points(study, curve, column)
        )
        size = own["markersize"] if len(solved) < 40 else 2
        axes.plot(solved_gw, solved / unit, own["marker"], color=own["color"], markersize=size)
        entries[label] = Line2D([], [], **own)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlabel=power_label(study.noun), title=wrapped(panels.titles[n], 26))
    axes.grid()
    return {label: line for label, line in entries.items() if label and len(study.curves) > 1}


def _draw_marks(axes: Axes, study: Study, curve: Record, colour: str) -> dict[str, Any]:
    break_even_gw = None if curve["viable_at_range_start"] else curve["min_viable_power_gw"]
    entries = {}
    for name, (power_gw, cost) in {
        "break-even": (break_even_gw, 0),
        "peak": (curve["peak_power_gw"], curve[PEAK]),
    }.items():
        if power_gw is not None:
            axes.plot(
                power_gw, cost, color=colour, linestyle="", zorder=3, label=name, **_MARKS[name]
            )
            value = f"{study.per_kw(cost)} " * (name == "peak")
            is_alone = len(study.curves) == 1
            text = f"{name}: {value}at {gigawatts(power_gw)} GW" if is_alone else name
            entries[text] = Line2D(
                [], [], color=colour if is_alone else "#333333", linestyle="", **_MARKS[name]
            )
    return entries


def _draw_prices(
    axes: Axes, study: Study, curves: Sequence[Record], view: tuple[float, float], is_small: bool
) -> list[float]:
    """Each is named on its line, or above a small panel. Returns those that are left out."""
    drawn: list[float] = []
    targets = study.targets_of(curves[0])
    last_values = [solved_points(study, c, BOUNDARY_COST)[1][-1:] for c in curves]
    for target in targets:
        price = target["target_usd_per_kw"]
        is_crowded = any(abs(price - other) < 0.07 * (view[1] - view[0]) for other in drawn)
        if not view[0] <= price <= view[1] or len(drawn) == _MOST_PRICES or is_crowded:
            continue
        drawn.append(price)
        axes.axhline(price, color="#444444", linestyle=(0, (5, 3)), linewidth=0.9)
        text = f"{wrapped(price_name(target) or 'price', 24)}: {number(price)}"
        if is_small and len(targets) == 1:
            axes.set_title(f"{axes.get_title('left')}\n- - {text}".strip())
        else:
            is_under = (np.concatenate(last_values) >= price).all()
            place, shift = (1, price), (0, -11 if is_under else 3)
            axes.annotate(
                text,
                place,
                shift,
                axes.get_yaxis_transform(),
                "offset points",
                ha="right",
                size=9.5,
            )
    return [t["target_usd_per_kw"] for t in targets if t["target_usd_per_kw"] not in drawn]
