"""The alternatives side by side, and least-cost systems."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ..answers.choices import situations
from ..answers.headline import verdict_in_words
from ..answers.plans import plan_answer, rows_of_plan
from ..answers.recommendation import answer
from ..answers.study import Study
from ..answers.wording import Record, number
from .sheet import Sheet, palette_of
from .style import LDES_COLOUR, Chart, legend, new_figure, shortened, stack, wrapped

_MOST_BARS = 16
_COLOURS = {"best": LDES_COLOUR, "other": "#88a9c3"}


def alternatives(sheet: Sheet) -> Chart | None:
    study, found = sheet.study, situations(sheet.study)
    total = sum(len(situation.choices) for situation in found)
    if total < 2:
        return None
    if total > _MOST_BARS:  # The first situation's best; or with one choice, each situation.
        found = found[:1] if found[0].choices[1:] else found[:_MOST_BARS]
    pairs = [(own, choice) for own in found for choice in own.choices[:_MOST_BARS]]
    is_saving = any(choice.pays for _, choice in pairs)
    column, unit = ("saving_usd_yr", 1e6) if is_saving else ("highest_price_usd_per_kw", 1)
    has_headings = len(pairs) > len(found) > 1
    figure, (axes,) = sheet.figure(height=0.9 + 0.42 * (len(pairs) + has_headings * len(found)))
    ticks: list[str] = []
    for situation, choice in pairs:
        if has_headings and choice is situation.best:
            axes.text(0, len(ticks), f" {shortened(situation.label)}", weight="bold", va="center")
            ticks.append("")
        value = choice.row[column]
        colour = _COLOURS["best" if choice is situation.best and choice.pays else "other"]
        hatch = "////" * bool(choice.row["reversed_by"])
        bar = axes.barh(
            len(ticks),
            max(value or 0, 0) / unit,
            0.62,
            color=colour,
            hatch=hatch,
            hatchcolor="white",
        )
        words = verdict_in_words(choice) if value is None else number(value / unit, int(is_saving))
        axes.bar_label(bar, [words], padding=3, size=9.5)
        name = "portfolio" if choice.is_portfolio else choice.name
        ticks.append(
            wrapped(
                situation.label if len(pairs) == len(found) else name, 18 if sheet.is_narrow else 30
            )
        )
    axes.set_yticks(range(len(ticks)), ticks)
    axes.tick_params(axis="y", length=0)
    quantity = f"Saving ({study.millions} a year)" if is_saving else f"May cost ({study.money}/kW)"
    axes.set(xlabel=quantity, ylim=(len(ticks) - 0.4, -0.6), xlim=(0, 1.2 * axes.get_xlim()[1]))
    notes = {
        "What each saves at its first price and its best amount.": is_saving,
        f"The most that each may cost, overnight, {study.financed()}.": not is_saving,
        "A hatched saving is reversed by a trial.": any(c.row["reversed_by"] for _, c in pairs),
        f"These are {len(pairs)} of the table's {total:,} rows.": len(pairs) < total,
    }
    caption = " ".join(note for note, holds in notes.items() if holds)
    return Chart("Side by side", answer(study)[0], caption, figure)


def least_cost_systems(study: Study, plans: Sequence[Record], is_narrow: bool) -> Chart:
    shown, results, palette = plans[: _MOST_BARS // 2], study.results, palette_of(study)
    panels = {
        "Capacity (GW)": (results.capacity, "capacity_mw", 1e3),
        "Output (TWh a year)": (results.generation, "energy_mwh_yr", 1e6),
        f"Cost ({study.millions} a year)": (results.costs, "cost_usd_yr", 1e6),
    }
    figure, all_axes = new_figure(
        *((3, 1, 7.5) if shown[2:] or is_narrow else (1, 3, 3.6)), is_narrow
    )
    ticks = [wrapped(plan["variant"], 12) * (len(study.variants) > 1) for plan in shown]
    entries: dict[str, Any] = {}
    for axes, (title, (table, column, unit)) in zip(all_axes, panels.items(), strict=True):
        layers: dict[str, Floats] = defaultdict(lambda: np.zeros(len(shown)))
        for n, plan in enumerate(shown):
            for name, value in rows_of_plan(table, plan).select("technology", column).rows():
                layers[name][n] += value / unit
        entries |= stack(axes, ticks, layers, palette)
        axes.set(title=title, xlim=(-0.7, len(shown) - 0.3))
    legend(figure, entries, is_below=True)
    caption = "By technology. A store's output is what it discharges."
    caption += f" These are the first {len(shown)} of {len(plans)}." * (len(shown) < len(plans))
    return Chart("At least cost", plan_answer(study, shown[0]), caption, figure)
