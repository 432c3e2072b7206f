"""How curves are shared among panels, what each panel shows of them, and what must be said."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from ...model.arrays import Floats
from ...model.grouping import grouped
from ...model.verdict import PENALTY
from ..answers.prices import PEAK
from ..answers.selection import selection_in_words, telling_curves
from ..answers.study import Study
from ..answers.wording import Record
from .style import look

Trace: TypeAlias = Callable[[Study, Record], tuple[Floats, Floats]]
_MOST_CURVES, _MOST_PANELS, _MOST_IN_A_PANEL = 9, 6, 8
_BETWEEN = "Small marks are solved points; between them the line is estimated from the convex cost."


class Panels:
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

    def _words(self, curve: Record) -> list[str]:
        """Its name in pieces. A variant's family is one, so that panels can share the rest."""
        name, family = self._study.name_of(curve), self._study.variants[curve["variant"]]["family"]
        if ", " not in family and name.startswith(f"{family} "):
            name = f"{family}, {name.removeprefix(family).strip()}"
        return name.split(", ")

    def _shared(self, curves: Sequence[Record]) -> list[str]:
        return [w for w in self._words(curves[0]) if all(w in self._words(c) for c in curves)]


def align(all_axes: Sequence[Axes], label: str) -> None:
    """One range of powers for all panels, and the label on those at the left."""
    starts, stops = zip(*(axes.get_xlim() for axes in all_axes), strict=True)
    for axes in all_axes:
        axes.set_xlim(min(starts), max(stops))
        if axes.get_position().x0 == all_axes[0].get_position().x0:
            axes.set_ylabel(label)


def remarks(
    study: Study, panels: Panels, views: list[tuple[float, float]], line_of: Trace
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
        "Points whose saving rests on a penalty are left out.": any(
            PENALTY in study.points_of(curve)["verdict"] for curve in panels.shown
        ),
        "Some points were not solved.": not all(curve["complete"] for curve in panels.shown),
        (
            "These curves are nearly the same, and hide each other where they share a panel: "
            f"{alike}."
        ): alike,
    }
    said = [note for note, holds in notes.items() if holds]
    return [*said, *filter(None, [selection_in_words(study, panels.shown)])]


def solved_points(study: Study, curve: Record, column: str) -> tuple[Floats, Floats]:
    grid_gw = study.grid_of(curve)
    points = study.points_of(curve).select("power_gw", column).drop_nulls().to_numpy()
    powers_gw, values = points[(points[:, 0] >= grid_gw[0]) & (points[:, 0] <= grid_gw[-1])].T
    return powers_gw, values


def solved_values(study: Study, curves: Sequence[Record], column: str) -> Floats:
    return np.concatenate([solved_points(study, curve, column)[1] for curve in curves])


def views_of(
    study: Study, groups: Sequence[Sequence[Record]], column: str, with_prices: bool = False
) -> list[tuple[float, float]]:
    """Limits that keep the values near and above zero readable. Like panels share theirs."""

    def view(curves: Sequence[Record]) -> tuple[float, float]:
        values = np.append(solved_values(study, curves, column), 0)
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
