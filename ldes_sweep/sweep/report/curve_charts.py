"""Figures of whole curves: boundary cost and cost reduction."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.pools import grouped
from ...model.system import Floats
from ..answers.headline import NOT_ALIKE, headline
from ..answers.prices import BOUNDARY_COST, PEAK
from ..answers.selection import selection_in_words, telling_curves
from ..answers.shape import boundary_line, value_line
from ..answers.study import Study
from ..answers.wording import Row, gigawatts, number, price_name
from .sheet import Sheet, power_label
from .style import Chart, legend, look, wrapped

_Line: TypeAlias = Callable[[Study, Row], tuple[Floats, Floats]]
_VALUE = "opportunity_value_usd_yr"
_MOST_CURVES, _MOST_PANELS, _MOST_IN_A_PANEL, _MOST_PRICES = 9, 6, 8, 4
_MARKS: dict[str, dict[str, Any]] = {
    "break-even": {"marker": "o", "markerfacecolor": "white", "markersize": 7},
    "peak": {"marker": "*", "markersize": 11},
}
_BETWEEN = "Small marks are solved points; between them the line is estimated from the convex cost."


class _Panels:
    """A panel for each set of prices, so that no curve crosses a price that is not its own."""

    def __init__(self, study: Study) -> None:
        for most in range(_MOST_CURVES, 1, -1):
            self.shown = telling_curves(study, most)
            self.groups = grouped(
                self.shown, lambda c: tuple(t["target_usd_per_kw"] for t in study.targets_of(c))
            )
            if len(self.groups) <= _MOST_PANELS and max(map(len, self.groups)) <= _MOST_IN_A_PANEL:
                break
        self._study = study
        in_all = self._shared(self.shown) if len(self.shown) > 1 else []
        own = [self._shared(group) if self.groups[1:] else [] for group in self.groups]
        self.titles = [", ".join(word for word in words if word not in in_all) for words in own]
        self.labels = [
            [
                ", ".join(w for w in self._words(curve) if w not in (*words, *in_all))
                for curve in group
            ]
            for group, words in zip(self.groups, own, strict=True)
        ]
        self._distinct = list(dict.fromkeys(label for labels in self.labels for label in labels))

    def look(self, label: str) -> dict[str, Any]:
        """A label has one look in every panel."""
        return look(self._distinct.index(label), len(self._distinct))

    def _words(self, curve: Row) -> list[str]:
        """Its name in pieces. A variant's family is one, so that panels can share the rest."""
        name, family = self._study.name_of(curve), self._study.variants[curve["variant"]]["family"]
        if ", " not in family and name.startswith(f"{family} "):
            name = f"{family}, {name.removeprefix(family).strip()}"
        return name.split(", ")

    def _shared(self, curves: Sequence[Row]) -> list[str]:
        return [w for w in self._words(curves[0]) if all(w in self._words(c) for c in curves)]


def boundary_cost(sheet: Sheet) -> Chart | None:
    study, panels = sheet.study, _Panels(sheet.study)
    if not len(_values(study, panels.shown, BOUNDARY_COST)):
        return None
    figure, all_axes = sheet.panels(len(panels.groups), 3.1)
    views = _views(study, panels.groups, BOUNDARY_COST, with_prices=True)
    entries, marks, hidden = dict[str, Any](), dict[str, Any](), list[float]()
    for n, (axes, curves, view) in enumerate(zip(all_axes, panels.groups, views, strict=True)):
        entries |= _draw_curves(axes, study, panels, n, boundary_line, BOUNDARY_COST, 1)
        for curve, label in zip(curves, panels.labels[n], strict=True):
            marks |= _draw_marks(axes, study, curve, panels.look(label)["color"])
        hidden += _draw_prices(axes, study, curves, view, len(all_axes) > 1)
        axes.set_ylim(view)
    _align(all_axes, f"Boundary cost ({study.money}/kW)")
    legend(figure, entries | marks, is_below=True)
    notes = {
        (
            f"The most that {study.noun} may cost, overnight, without making the system "
            "dearer than the baseline."
        ): True,
        (
            "A dashed line is the price of its panel's curves; where a curve is above it, "
            "that amount is within the baseline's cost."
        ): study.results.targets.height,
        (
            f"Prices of {'; '.join(dict.fromkeys(map(number, hidden)))} {study.money}/kW are "
            "not drawn."
        ): hidden,
        NOT_ALIKE: study.assets[1:],
    }
    said = [note for note, holds in notes.items() if holds]
    caption = " ".join([*said, *_remarks(study, panels, views, boundary_line)])
    return Chart("Boundary cost", headline(study), caption, figure)


def cost_reduction(sheet: Sheet) -> Chart | None:
    study, panels = sheet.study, _Panels(sheet.study)
    figure, all_axes = sheet.panels(len(panels.groups))
    views, entries = _views(study, panels.groups, _VALUE), dict[str, Any]()
    for n, (axes, (low, high)) in enumerate(zip(all_axes, views, strict=True)):
        entries |= _draw_curves(axes, study, panels, n, value_line, _VALUE, 1e6)
        axes.set_ylim(low / 1e6, high / 1e6)
    _align(all_axes, f"Cost reduction ({study.millions} a year)")
    legend(figure, entries, is_below=True)
    most = float(_values(study, panels.shown, _VALUE).max(initial=-np.inf))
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
        " ".join([caption, *_remarks(study, panels, views, value_line)]),
        figure,
    )


def _draw_curves(
    axes: Axes, study: Study, panels: _Panels, n: int, line_of: _Line, column: str, unit: float
) -> dict[str, Any]:
    entries = {}
    for curve, label in zip(panels.groups[n], panels.labels[n], strict=True):
        own, (powers_gw, values) = panels.look(label), line_of(study, curve)
        axes.plot(
            powers_gw, values / unit, color=own["color"], linewidth=1.4, label=study.name_of(curve)
        )
        solved_gw, solved = _solved(study, curve, column)
        size = own["markersize"] if len(solved) < 40 else 2
        axes.plot(solved_gw, solved / unit, own["marker"], color=own["color"], markersize=size)
        entries[label] = Line2D([], [], **own)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlabel=power_label(study.noun), title=wrapped(panels.titles[n], 26))
    axes.grid()
    return {label: line for label, line in entries.items() if label and len(study.curves) > 1}


def _draw_marks(axes: Axes, study: Study, curve: Row, colour: str) -> dict[str, Any]:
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
    axes: Axes, study: Study, curves: Sequence[Row], view: tuple[float, float], is_small: bool
) -> list[float]:
    """Each is named on its line, or above a small panel. Returns those that are left out."""
    drawn: list[float] = []
    targets, last_values = (
        study.targets_of(curves[0]),
        [_solved(study, c, BOUNDARY_COST)[1][-1:] for c in curves],
    )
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


def _align(all_axes: Sequence[Axes], label: str) -> None:
    """One range of powers for all panels, and the label on those at the left."""
    starts, stops = zip(*(axes.get_xlim() for axes in all_axes), strict=True)
    for axes in all_axes:
        axes.set_xlim(min(starts), max(stops))
        if axes.get_position().x0 == all_axes[0].get_position().x0:
            axes.set_ylabel(label)


def _remarks(
    study: Study, panels: _Panels, views: list[tuple[float, float]], line_of: _Line
) -> list[str]:
    is_cut, twins = False, list[tuple[list[str], Floats, Floats]]()
    for curves, (low, high) in zip(panels.groups, views, strict=True):
        for curve in curves:
            powers_gw, values = line_of(study, curve)
            is_cut |= bool(((values < low) | (values > high)).any())
            for names, other_gw, other in twins if len(powers_gw) > 1 else ():
                at_gw = np.linspace(powers_gw[0], powers_gw[-1], 50)
                own, other = (
                    np.clip(np.interp(at_gw, *line), low, high)
                    for line in ((powers_gw, values), (other_gw, other))
                )
                if (np.abs(own - other) > 0.01 * (high - low)).mean() < 0.1:
                    names.append(study.name_of(curve))
                    break
            else:
                twins += [([study.name_of(curve)], powers_gw, values)] * (len(powers_gw) > 1)
    alike = "; ".join(
        " and ".join(f"({name})" for name in names) for names, *_ in twins if names[1:]
    )
    notes = {
        _BETWEEN: True,
        "Values beyond the axis are cut off.": is_cut,
        "Each panel has its own scale.": len(set(views)) > 1,
        "Some points were not solved.": not all(curve["complete"] for curve in panels.shown),
        (
            "These curves are nearly the same, and hide each other where they share a panel: "
            f"{alike}."
        ): alike,
    }
    said = [note for note, holds in notes.items() if holds]
    return [*said, *filter(None, [selection_in_words(study, panels.shown)])]


def _solved(study: Study, curve: Row, column: str) -> tuple[Floats, Floats]:
    grid_gw = study.grid_of(curve)
    points = study.points_of(curve).select("power_gw", column).drop_nulls().to_numpy()
    powers_gw, values = points[(points[:, 0] >= grid_gw[0]) & (points[:, 0] <= grid_gw[-1])].T
    return powers_gw, values


def _values(study: Study, curves: Sequence[Row], column: str) -> Floats:
    return np.concatenate([_solved(study, curve, column)[1] for curve in curves])


def _views(
    study: Study, groups: Sequence[Sequence[Row]], column: str, with_prices: bool = False
) -> list[tuple[float, float]]:
    """Limits that keep the values near and above zero readable. Like panels share theirs."""

    def view(curves: Sequence[Row]) -> tuple[float, float]:
        values = np.append(_values(study, curves, column), 0)
        positive = values[values > 0]
        high = min(positive.max(), 4 * np.quantile(positive, 0.75)) if len(positive) else 0
        if with_prices:
            high = max([high, *(curve[PEAK] or 0 for curve in curves)])
            reach = 4 * (high or -np.median(values))
            prices = (t["target_usd_per_kw"] for t in study.targets_of(curves[0]))
            high = max([high, *(price for price in prices if price <= reach)])
        if not len(positive):
            low = (
                1.1 * max(values.min(), 2 * np.median(values[:-1] if len(values) > 1 else values))
                or -1
            )
            return float(low), float(max(-0.12 * low, 1.15 * high))
        return float(max(min(1.1 * values.min(), -0.05 * high), -0.5 * high)), float(1.15 * high)

    views = list(map(view, groups))
    lows, highs = zip(*views, strict=True)
    return [(min(lows), max(highs))] * len(views) if max(highs) <= 3 * min(highs) else views
