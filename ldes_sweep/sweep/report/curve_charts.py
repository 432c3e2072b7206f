"""Figures of whole curves: boundary cost and cost reduction."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.pools import grouped
from ...model.system import Floats
from ..answers.study import Study, of_curve
from ..answers.wording import Row, duration_name, gigawatts, number
from .focus import Focus
from .panels import MOST_PANELS, Panel, left_out, panel_figure, panel_legend, panels_of
from .style import Chart, shortened

BOUNDARY_COST = "boundary_cost_usd_per_kw"
_MARKS: dict[str, dict[str, Any]] = {
    "break-even": {"marker": "o", "markerfacecolor": "white", "linestyle": "", "zorder": 3},
    "peak": {"marker": "D", "markersize": 5, "linestyle": "", "zorder": 3},
}
_TARGET_DASHES = ((0, (8, 3)), (0, (2, 2)), (0, (8, 2, 2, 2)), (0, (1, 4)))


def line_of(study: Study, curve: Row, column: str) -> tuple[Floats, Floats]:
    """Its solved points, and the break-even and the first kW's value that lie on it too."""
    points = dict(study.points_of(curve).select("ldes_power_gw", column).rows())
    if curve["min_viable_power_gw"] and column in (BOUNDARY_COST, "opportunity_value_usd_yr"):
        points.setdefault(curve["min_viable_power_gw"], 0)
    if curve["peak_power_gw"] == 0 and column == BOUNDARY_COST:
        points[0] = curve["peak_boundary_cost_usd_per_kw"]
    return np.array(sorted(points), float), np.array([points[gw] for gw in sorted(points)], float)


def boundary_cost(focus: Focus) -> Chart | None:
    study, panels = focus.study, panels_of(focus.study, focus.study.curves)
    if not len(values := _values(study, BOUNDARY_COST)):
        return None
    low, high = _view(values)
    high = max(
        [high, *(1.12 * (row["peak_boundary_cost_usd_per_kw"] or 0) for row in study.curves)]
    )
    prices = study.results.targets["target_usd_per_kw"].unique().sort().to_list()
    shown = [price for price in prices if price <= 3 * max(high, -low)]
    if any(len(_targets(study, panel, shown)) > len(_TARGET_DASHES) for panel in panels):
        shown = []  # So many lines would bury the curves.
    high = max([high, *(1.08 * price for price in shown)])
    figure, all_axes = panel_figure(len(panels[:MOST_PANELS]))
    marked, hidden = set[str](), "; ".join(number(price) for price in prices if price not in shown)
    for axes, panel in zip(all_axes, panels, strict=False):
        entries = _draw_panel(axes, study, panel, BOUNDARY_COST, 1)
        marks = _draw_marks(axes, study, panel)
        marked.update(marks)
        entries |= marks if len(panels) == 1 else {}
        entries |= _draw_targets(axes, study, _targets(study, panel, shown))
        axes.set(
            ylim=(low, high),
            ylabel=f"Boundary cost ({study.money}/kW, overnight)"
            if len(panels) == 1
            else f"{study.money}/kW, overnight",
        )
        panel_legend(figure, axes, entries)
    notes = {
        "The most that LDES may cost without raising the system's cost above the baseline.": True,
        "A circle is the break-even.": len(panels) > 1 and "break-even" in marked,
        "A diamond is the peak.": len(panels) > 1 and "peak" in marked,
        "Values beyond the axis are cut off.": values.min() < low or values.max() > high,
        f"Not drawn: targets of {hidden} {study.money}/kW.": hidden,
        "Gaps are points that were not solved.": study.results.failed,
    }
    caption = " ".join(note for note, holds in notes.items() if holds) + left_out(panels)
    return Chart("Boundary cost", caption, figure)


def _draw_marks(axes: Axes, study: Study, panel: Panel) -> dict[str, Any]:
    entries = {}
    for n, row in enumerate(panel.curves.values()):
        marks = {
            "break-even": (None if row["viable_at_range_start"] else row["min_viable_power_gw"], 0)
        }
        marks["peak"] = row["peak_power_gw"], row["peak_boundary_cost_usd_per_kw"]
        for name, (power_gw, cost) in marks.items():
            if power_gw is not None:
                axes.plot(power_gw, cost, color=panel.look(n)["color"], **_MARKS[name])
                value = f"{number(cost)} {study.money}/kW " * (name == "peak")
                text = (
                    f"{name}:\n{value}at {gigawatts(power_gw)} GW"
                    if len(study.curves) == 1
                    else name
                )
                entries[text] = Line2D(
                    [],
                    [],
                    color=panel.look(n)["color"] if len(study.curves) == 1 else "#333333",
                    **_MARKS[name],
                )
    return entries


def _targets(study: Study, panel: Panel, prices: list[float]) -> list[Row]:
    """One for each of these prices that a curve of the panel is held against."""
    tables = (of_curve(study.results.targets, curve) for curve in panel.curves.values())
    rows = (
        row for table in tables for row in table.to_dicts() if row["target_usd_per_kw"] in prices
    )
    return [group[0] for group in grouped(rows, lambda row: row["target_usd_per_kw"])]


def _draw_targets(axes: Axes, study: Study, targets: list[Row]) -> dict[str, Any]:
    """They are named in the legend, where they hide no curve."""
    entries, has_durations = {}, len({row["ldes_duration_h"] for row in study.curves}) > 1
    for target, dashes in zip(targets, _TARGET_DASHES, strict=False):
        price, name = target["target_usd_per_kw"], target["target"] or "target"
        name += (
            f" at {duration_name(target)}"
            if has_durations and target["energy_cost_usd_per_kwh"]
            else ""
        )
        line = axes.axhline(price, color="#666666", linestyle=dashes, linewidth=0.8)
        entries[f"{name}: {number(price)} {study.money}/kW"] = line
    return entries


def cost_reduction(focus: Focus) -> Chart | None:
    study, panels, column = (
        focus.study,
        panels_of(focus.study, focus.study.curves),
        "opportunity_value_usd_yr",
    )
    figure, all_axes = panel_figure(len(panels[:MOST_PANELS]))
    low, high = _view(values := _values(study, column) / 1e6)
    for axes, panel in zip(all_axes, panels, strict=False):
        panel_legend(figure, axes, _draw_panel(axes, study, panel, column, 1e6))
        axes.set(ylim=(low, high), ylabel=f"Cost reduction ({study.millions} a year)")
    caption = "Baseline cost less system cost, before paying for the LDES: its opportunity value."
    caption += " Values beyond the axis are cut off." * bool(
        values.min() < low or values.max() > high
    )
    return Chart("Cost reduction", caption + left_out(panels), figure)


def _draw_panel(axes: Axes, study: Study, panel: Panel, column: str, unit: float) -> dict[str, Any]:
    entries = {}
    for n, (name, row) in enumerate(panel.curves.items()):
        powers_gw, values = line_of(study, row, column)
        # A point between two gaps would not show as a line.
        is_dotted = np.isfinite(values).sum() < 3 or not row["complete"]
        (entries[name],) = axes.plot(
            powers_gw, values / unit, marker="." * bool(is_dotted), **panel.look(n)
        )
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlabel="LDES power (GW)", title=shortened(panel.title))
    axes.grid()
    return entries if len(study.curves) > 1 else {}


def _values(study: Study, column: str) -> Floats:
    values = np.concatenate([line_of(study, row, column)[1] for row in study.curves])
    return np.asarray(values[np.isfinite(values)])


def _view(values: Floats) -> tuple[float, float]:
    """Limits that keep the values near and above zero readable, however far others go."""
    positive = values[values > 0]
    if len(positive):
        high = 1.15 * min(positive.max(), 4 * np.quantile(positive, 0.75))
        return float(max(min(1.1 * values.min(), -0.1 * high), -0.6 * high)), float(high)
    low = 1.1 * max(values.min(), 2 * np.median(values)) or -1
    return float(low), float(-0.12 * low)
