"""Figures of the fleets that are held: their shortfalls, their worst event, and their credits."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from ...model.system import SYSTEM
from ..answers import adequacy, reliability
from ..answers.study import of_curve
from ..answers.wording import gigawatts, number
from ..planning.outcome import OPTIMAL
from .sheet import Sheet, power_label
from .style import DISTINCT, LDES_COLOUR, Chart, legend, wrapped

_MOST_FLEETS = 4


def replay(sheet: Sheet) -> Chart | None:
    titles = {"unserved_mwh": "Unserved energy (MWh)", "unserved_h": "Hours with a shortfall"}
    if not (drawn := _by_year(sheet, titles)):
        return None
    figure, caption, rows = drawn
    caption += " A replay that is not solved has no bar." * bool((rows["status"] != OPTIMAL).any())
    finding = next(reliability.replay_answers(sheet.study, [sheet.focus.curve]), caption)
    is_empty = not rows["unserved_h"].sum()
    return Chart("The fleets in other weather", finding, caption, figure, is_empty)


def shortfall_by_year(sheet: Sheet) -> Chart | None:
    titles = {"eue_mwh_yr": "Expected unserved energy (MWh)", "lole_h_yr": "Expected hours short"}
    if not (sheet.study.results.sampled.height and (drawn := _by_year(sheet, titles))):
        return None
    figure, caption, rows = drawn
    caption += " Each bar is the mean over its histories of outages."
    caption += " A fleet that is not solved has no bar." * rows["lole_h_yr"].has_nulls()
    finding = next(adequacy.outage_answers(sheet.study, [sheet.focus.curve]), caption)
    standard = of_curve(sheet.study.results.adequacy, sheet.focus.curve)["standard_mwh_yr"]
    for allowed_mwh_yr in standard.drop_nulls()[:1]:
        figure.axes[0].axhline(
            allowed_mwh_yr, color="#444444", linestyle=(0, (5, 3)), linewidth=0.9
        )
        caption += " The dashed line is the points' standard, which holds for the mean year."
    is_empty = not rows["lole_h_yr"].sum()
    return Chart("Shortfall by year, under outages", finding, caption, figure, is_empty)


def _by_year(sheet: Sheet, titles: Mapping[str, str]) -> tuple[Figure, str, pl.DataFrame] | None:
    """A panel for each of two columns, with its caption and its rows."""
    all_fleets = reliability.fleets_of(sheet.study, sheet.focus.curve)
    if not (fleets := dict(list(all_fleets.items())[:_MOST_FLEETS])):
        return None
    names = list(map(reliability.weather_name, fleets[None].to_dicts()))
    figure, panels = sheet.figure(2, 1, 4.2)
    entries, width = {}, 0.8 / len(fleets)
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        for n, (power_gw, rows) in enumerate(fleets.items()):
            name = "baseline" if power_gw is None else f"{gigawatts(power_gw)} GW"
            colour = "#999999" if power_gw is None else DISTINCT[n - 1]
            places = np.arange(rows.height) - 0.4 + (n + 0.5) * width
            entries[name] = axes.bar(places, rows[column].fill_null(0), width, color=colour)
        fitting = 6 if sheet.is_narrow else 14
        every = -(-len(names) // (3 * fitting))
        axes.set_xticks(
            range(0, len(names), every),
            [wrapped(name, 14) for name in names[::every]],
            rotation=90 * (len(names) > fitting),
        )
        axes.set_title(title)
        axes.grid(axis="y")
    legend(figure, entries, is_below=True)
    caption = f"Each fleet is held as it was built ({sheet.focus.curve_name})."
    caption += f" The first {_MOST_FLEETS} fleets are shown." * (len(all_fleets) > _MOST_FLEETS)
    return figure, caption, pl.concat(fleets.values())


def worst_event(sheet: Sheet) -> Chart | None:
    """Of the fleet nearest to the detailed point that has one, or else of the baseline."""
    study, focus, events = sheet.study, sheet.focus, sheet.study.results.worst_event
    if not events.height:
        return None
    own, away = of_curve(events, focus.curve), (pl.col("power_gw") - focus.power_gw).abs()
    own = own.filter(pl.col("power_gw") == pl.col("power_gw").sort_by(away).first())
    if not own.height:
        own = events.filter(pl.col("power_gw").is_null(), variant=focus.curve["variant"])
    if not (steps := own.filter(technology=SYSTEM)).height:
        return None
    stores = own.filter(pl.col("technology") != SYSTEM).partition_by("technology")
    figure, panels = sheet.figure(1 + bool(stores), 1, 4.4 if stores else 3.0)
    edges_h = np.append(0, steps["step_h"].cum_sum())
    demand, available, unserved = (
        steps.select("demand_mw", "available_mw", "unserved_mw").to_numpy().T
    )
    entries: dict[str, Any] = {
        "plants in service": panels[0].stairs(available, edges_h, fill=True, color="#cccccc"),
        "from stores": panels[0].stairs(
            np.maximum(demand - unserved, available),
            edges_h,
            baseline=available,
            fill=True,
            color=DISTINCT[0],
        ),
        "unserved": panels[0].stairs(
            demand, edges_h, baseline=demand - unserved, fill=True, color="#c0272d"
        ),
        "demand": panels[0].stairs(demand, edges_h, baseline=None, color="black"),
    }
    panels[0].set(ylabel="Power (MW)", ylim=(0, 1.3 * max(demand.max(), 1e-9)))
    if not stores:
        del entries["from stores"]
    for rows in stores:
        name = rows["technology"][0]
        (entries[f"stored in {name}"],) = panels[1].plot(
            edges_h[1:], rows["soc_mwh"], color=sheet.palette.fill(name)["facecolor"]
        )
        panels[1].set_ylabel("Stored energy (MWh)")
    first = steps.row(0, named=True)
    start = f"{first['time']:%Y-%m-%d %H:%M}" if first["time"] else f"step {first['hour']:,}"
    for axes in panels:
        axes.set_xlim(0, edges_h[-1])
        axes.set_ylim(bottom=0)
        axes.grid(axis="y")
    panels[-1].set_xlabel(f"Hours from {start}")
    legend(figure, entries, is_below=True)
    finding = (
        f"In the hours shown, {number(unserved @ steps['step_h'].to_numpy())} MWh go unserved, "
        f"and at most {number(unserved.max())} MW at once."
    )
    caption = (
        f"The event with the most unserved energy ({adequacy.fleet_name(study, first)}), "
        f"in history {first['sample']:,} of {reliability.weather_name(first)}. All zones are "
        "added up, so lines and budgets may hold back some of what is in service."
    )
    caption += " Stores are as full as that shortfall allows." * bool(stores)
    return Chart("The worst event", finding, caption, figure)


def credit(sheet: Sheet) -> Chart | None:
    study, curve = sheet.study, sheet.focus.curve
    if not (rows := adequacy.average_credits(study, [curve])):
        return None
    figure, (axes,) = sheet.figure()
    powers_gw, entries = [row["power_gw"] for row in rows], dict[str, Any]()
    looks = {"average": ("o-", LDES_COLOUR), "marginal": ("s--", "#555555")}
    for kind, (style, colour) in looks.items():
        columns = [f"{kind}_credit{end}" for end in ("", "_low", "_high")]
        credits, low, high = 100 * np.array([[row[c] for row in rows] for c in columns], float)
        name = kind if kind == "average" else f"one more MW of {rows[0]['technology']}"
        (entries[name],) = axes.plot(powers_gw, credits, style, color=colour, markersize=4)
        axes.vlines(powers_gw, low, high, colour, alpha=0.35, linewidth=4)
    axes.set(xlabel=power_label(sheet.focus.noun), ylabel="Capacity credit (%)")
    axes.set_xlim(0, 1.05 * max(powers_gw))
    axes.set_ylim(min(axes.get_ylim()[0], 0), max(axes.get_ylim()[1], 102))
    axes.grid()
    legend(figure, entries, is_below=True)
    caption = f"For {sheet.focus.curve_name}. Each point has a fleet of its own. "
    caption += adequacy.credit_terms(study, rows) + " Bars are 95 % intervals." * bool(
        rows[0]["samples"]
    )
    return Chart("Capacity credit", next(adequacy.credit_answers(study, [curve])), caption, figure)
