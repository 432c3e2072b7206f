"""Figures that compare curves by one figure each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.grouping import grouped
from ..answers.comparisons import BREAK_EVEN, effects, effects_answer, year_groups
from ..answers.curves import NOT_ALIKE
from ..answers.prices import measure
from ..answers.study import Study, design_name, key_of
from ..answers.wording import Record, gigawatts, number
from .sheet import Sheet
from .style import LDES_COLOUR, Chart, wrapped

_MOST_BARS = 10
_NONE = "None means that no amount in the range is viable, or that there is no verdict."


@dataclass(frozen=True)
class _Quantity:
    name: str
    unit: str
    values: list[float | None]
    written: Callable[[float | None], str]
    terms: str = ""

    @property
    def title(self) -> str:
        return f"{self.name[0].upper()}{self.name[1:]} ({self.unit})"

    @property
    def texts(self) -> list[str]:
        return ["none" if value is None else self.written(value) for value in self.values]

    def span(self, names: Sequence[str]) -> str:
        known = sorted(
            (v, name) for v, name in zip(self.values, names, strict=True) if v is not None
        )
        if not known:
            return f"There is no {self.name}."
        low, high = (f"{self.written(v)} {self.unit} ({name})" for v, name in (known[0], known[-1]))
        return f"The {self.name} runs from {low} to {high}{self.terms}."


def _quantities(study: Study, rows: Sequence[Record]) -> list[_Quantity]:
    """The break-even is left out where it is zero everywhere."""
    compared, least_gw = measure(study, rows), [row[BREAK_EVEN] for row in rows]
    value = _Quantity(
        compared.name, f"{study.money}/kW", compared.values, number, f", {study.financed(*rows)}"
    )
    return (
        [_Quantity("break-even if free", "GW", least_gw, gigawatts), value]
        if any(least_gw)
        else [value]
    )


def _caption(quantities: list[_Quantity], *sentences: str) -> str:
    has_none = any(None in quantity.values for quantity in quantities)
    return " ".join(filter(None, [*sentences, _NONE * has_none]))


def maps(sheet: Sheet) -> Chart | None:
    study, own = sheet.study, sheet.focus.point["variant"]
    groups = [rows for rows in grouped(study.curves, lambda row: row["variant"]) if len(rows) > 1]
    if not groups:
        return None
    rows = next((rows for rows in groups if rows[0]["variant"] == own), groups[0])
    durations, efficiencies = (
        sorted({r[key] for r in rows}) for key in ("ldes_duration_h", "ldes_efficiency")
    )
    quantities = _quantities(study, rows)
    figure, panels = sheet.figure(1, len(quantities), 1.3 + min(0.4 * len(efficiencies), 2.0))
    for axes, quantity in zip(panels, quantities, strict=True):
        cells = np.array(quantity.values, float).reshape(len(durations), -1).T
        # The scale runs through zero, so that near-equal cells look alike.
        known = [0, *(value for value in quantity.values if value is not None)]
        colours = "cividis_r" if quantity.unit == "GW" else "cividis"
        mesh = axes.pcolormesh(
            np.ma.masked_invalid(cells), cmap=colours, vmin=min(known), vmax=max(known) or 1
        )
        if len(durations) <= 6 and len(efficiencies) <= 10:
            for (y, x), value in np.ndenumerate(cells):
                is_dark = not np.isnan(value) and sum(mesh.to_rgba(np.array(value))[:3]) < 1.5
                text = "none" if np.isnan(value) else quantity.written(value)
                axes.text(
                    x + 0.5,
                    y + 0.5,
                    text,
                    ha="center",
                    va="center",
                    color="white" if is_dark else "black",
                    size=9.5,
                )
        else:
            figure.colorbar(mesh, ax=axes)
        for axis, values, scale in ((axes.xaxis, durations, 1), (axes.yaxis, efficiencies, 100)):
            places = np.arange(0, len(values), -(-len(values) // 7))
            axis.set_ticks(places + 0.5, [f"{scale * values[place]:.4g}" for place in places])
        axes.set(title=quantity.title, xlabel="Duration (h)", ylabel="Efficiency (%)")
    whose = f"For {rows[0]['variant']}." * (len(study.variants) > 1)
    finding = quantities[-1].span(list(map(design_name, rows)))
    return Chart(
        "Efficiency and duration",
        finding,
        _caption(quantities, whose, "Efficiency is for the round trip."),
        figure,
    )


def variants(sheet: Sheet) -> Chart | None:
    """Each variant by its curve that is most like the detailed one."""
    study, point, axes_keys = sheet.study, sheet.focus.point, ("ldes_duration_h", "ldes_efficiency")
    rows = [
        max(curves, key=lambda row: sum(row[key] == point[key] for key in axes_keys))
        for curves in grouped(study.curves, lambda row: row["variant"])
    ]
    if len(rows) == 1 or [len(group) for group in year_groups(study).values()][:1] == [len(rows)]:
        return None
    is_one_design, some = len(set(map(design_name, rows))) == 1, ""
    if len(rows) > _MOST_BARS:
        some = (
            f"Of {len(rows):,} variants, the {_MOST_BARS // 2} highest and the "
            f"{_MOST_BARS // 2} lowest."
        )
        order = np.argsort(
            -np.nan_to_num(np.array(measure(study, rows).values, float), nan=-np.inf)
        )
        rows = [rows[n] for n in (*order[: _MOST_BARS // 2], *order[-_MOST_BARS // 2 :])]
    names = [row["variant"] if is_one_design else study.name_of(row) for row in rows]
    quantities = _quantities(study, rows)
    lines = max(2, *(wrapped(name).count("\n") + 1 for name in names))
    figure, panels = sheet.figure(1, len(quantities), 0.9 + 0.19 * lines * len(rows))
    for axes, quantity in zip(panels, quantities, strict=True):
        bars = axes.barh(
            range(len(rows)), [value or 0 for value in quantity.values], 0.6, color=LDES_COLOUR
        )
        axes.bar_label(bars, quantity.texts, padding=3, fontsize=9.5)
        axes.margins(x=0.3)
        axes.set(
            xlabel=wrapped(quantity.title, 24 if sheet.is_narrow else 44),
            ylim=(len(rows) - 0.4, -0.6),
            yticks=[],
            xticks=[],
        )
    for axes in panels if sheet.is_narrow else panels[:1]:
        axes.set_yticks(range(len(rows)), list(map(wrapped, names)), fontsize=9.5)
    each = "Each against its own baseline" + (
        f", for {design_name(rows[0])}." if is_one_design else "."
    )
    caption = _caption(quantities, each, some, NOT_ALIKE * (len(study.assets) > 1))
    return Chart("Variants", quantities[-1].span(names), caption, figure)


def years(sheet: Sheet) -> Chart | None:
    study = sheet.study
    for name, rows in year_groups(study).items():
        if key_of(sheet.focus.point) not in map(key_of, rows):
            continue
        quantities = _quantities(study, rows)
        figure, panels = sheet.figure(len(quantities), 1, 2.1 * len(quantities))
        labels = [str(study.variants[row["variant"]]["year"]) for row in rows]
        fitting = 6 if sheet.is_narrow else 14
        turn, every = 90 * (len(rows) > fitting), -(-len(rows) // (3 * fitting))
        for axes, quantity in zip(panels, quantities, strict=True):
            bars = axes.bar(
                range(len(rows)), [value or 0 for value in quantity.values], 0.7, color=LDES_COLOUR
            )
            if every == 1:
                axes.bar_label(bars, quantity.texts, padding=2, fontsize=9, rotation=turn)
            axes.set_xticks(
                range(0, len(rows), every), labels[::every], rotation=turn, fontsize=9.5
            )
            axes.set_title(quantity.title)
            axes.margins(y=0.35 if turn else 0.2)
        caption = _caption(
            quantities,
            f"The fleet is built anew for each year, against that year's baseline ({name}).",
        )
        return Chart("Weather years", quantities[-1].span(labels), caption, figure)
    return None


def assumptions(sheet: Sheet) -> Chart | None:
    study, found = sheet.study, effects(sheet.study, sheet.focus.point)
    if not found or (len(found.ranked) < 2 and len(found.ranked[0].values) < 2):
        return None
    shown, level = found.ranked[:_MOST_BARS], found.reference_value
    figure, (axes,) = sheet.figure(height=1.0 + 0.5 * len(shown))
    for n, effect in enumerate(shown):
        low, high = min(effect.values[0][0], level), max(effect.values[-1][0], level)
        axes.barh(n, high - low, 0.5, low, color=LDES_COLOUR)
        first, last = effect.values[0], effect.values[-1]
        ends = [(first, low, -1), (last, high, 1)]
        for (value, name), end, side in ends if first != last else [ends[first[0] >= level]]:
            text = "\n".join(filter(None, [name[:24], number(value)]))
            axes.annotate(
                text,
                (end, n),
                (4 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                size=9.5,
            )
    axes.axvline(level, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.35 if sheet.is_narrow else 0.15)
    axes.set(
        xlabel=wrapped(
            f"{found.measure[0].upper()}{found.measure[1:]} ({study.money}/kW)",
            30 if sheet.is_narrow else 60,
        ),
        ylim=(len(shown) - 0.4, -0.6),
    )
    axes.set_yticks(range(len(shown)), [wrapped(effect.assumption, 14) for effect in shown])
    caption = (
        f"The upright line is {study.name_of(found.reference)}. Each end of a bar names the "
        "value that gives it."
    )
    caption += f" The first {len(shown)} of {len(found.ranked)} are shown." * (
        len(found.ranked) > len(shown)
    )
    return Chart("Which assumptions matter", effects_answer(study, found), caption, figure)
