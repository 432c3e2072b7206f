"""Figures of the draws."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.lines import Line2D

from ...model.statistics import proportion
from ...model.verdict import PENALTY
from ..answers import spread
from ..answers.prices import BOUNDARY_COST
from ..answers.selection import selection_in_words, telling_curves
from ..answers.shape import boundary_line
from ..answers.study import of_curve
from ..answers.wording import gigawatts, number, percent
from .sheet import Sheet, power_label
from .style import LDES_COLOUR, Chart, legend, look, wrapped

_MOST_CURVES, _MOST_PARAMETERS, _MOST_DOTS = 6, 12, 2000
_ON_PENALTY = " Draws whose saving rests on a penalty are left out."


def band(sheet: Sheet) -> Chart | None:
    study, curve = sheet.study, sheet.focus.curve
    columns = [f"{p}_{BOUNDARY_COST}" for p in ("p05", "p50", "p95")]
    rows = (
        of_curve(study.results.uncertainty, curve)
        .unique("power_gw", maintain_order=True)
        .drop_nulls(columns)
    )
    if not rows.height:
        return None
    powers_gw, low, middle, high = rows.select("power_gw", *columns).to_numpy().T
    figure, (axes,) = sheet.figure()
    axes.fill_between(powers_gw, low, high, color=LDES_COLOUR, alpha=0.12, linewidth=0)
    entries: dict[str, Any] = {
        "9 draws in 10": axes.vlines(
            powers_gw, low, high, LDES_COLOUR, alpha=0.35, linewidth=4 if rows.height < 30 else 1
        )
    }
    (entries["median"],) = axes.plot(powers_gw, middle, "o", color=LDES_COLOUR, markersize=4)
    (entries["base run"],) = axes.plot(*boundary_line(study, curve), color="black", linewidth=1)
    top = min(high.max(), 4 * abs(np.median(high)))
    for target in study.targets_of(curve)[:1]:
        price = target["target_usd_per_kw"]
        entries[f"price: {number(price)}"] = axes.axhline(
            price, color="#444444", linestyle=(0, (5, 3)), linewidth=0.9
        )
        top = max(top, min(price, 4 * abs(top)))
    bottom = max(min(low.min(), 0), -0.5 * top) if top > 0 else 1.1 * np.median(low)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlabel=power_label(sheet.focus.noun), ylabel=f"Boundary cost ({study.money}/kW)")
    axes.set_ylim(bottom, max(1.1 * top, -0.1 * bottom) or 1)
    axes.grid()
    legend(figure, entries, is_below=True)
    n = int(np.abs(powers_gw - spread.telling_power_gw(study, curve)).argmin())
    finding = (
        f"At {gigawatts(powers_gw[n])} GW, nine draws in ten give {number(low[n])} to "
        f"{study.per_kw(high[n])}, {study.financed(curve, as_drawn=True)}."
    )
    caption = (
        f"For {sheet.focus.curve_name}. The band is known at the grid's powers, and is "
        "straight between them."
    )
    caption += _ON_PENALTY * bool(rows["draws_on_penalty"].sum())
    caption += " Values beyond the axis are cut off." * bool(
        low.min() < bottom or high.max() > 1.1 * top
    )
    return Chart("The spread of the boundary cost", finding, caption, figure)


def chance(sheet: Sheet) -> Chart | None:
    study = sheet.study
    curves = telling_curves(study, _MOST_CURVES) if study.results.draws.height else []
    highest = [(c, spread.highest_prices(study, c)) for c in curves]
    if not (highest := [(curve, prices) for curve, prices in highest if len(prices)]):
        return None
    targets = [t["target_usd_per_kw"] for curve, _ in highest for t in study.targets_of(curve)[:1]]
    finite = np.concatenate([prices[np.isfinite(prices)] for _, prices in highest])
    typical = float(np.quantile(finite, 0.5)) if len(finite) else 0
    most = 1.15 * max([1, *targets, *([min(finite.max(), 3 * typical)] if len(finite) else [])])
    grid, entries = np.linspace(0, most, 240), dict[str, Any]()
    figure, (axes,) = sheet.figure()
    for n, (curve, prices) in enumerate(highest):
        shares = 100 * np.array([proportion(int((prices > p).sum()), len(prices)) for p in grid])
        colour = look(n, len(highest))["color"]
        (entries[study.name_of(curve)],) = axes.plot(grid, shares[:, 0], color=colour)
        axes.fill_between(grid, shares[:, 1], shares[:, 2], color=colour, alpha=0.15, linewidth=0)
        for target in study.targets_of(curve):
            price = target["target_usd_per_kw"]
            axes.plot(
                price, 100 * (prices > price).mean(), "o", color=colour, markerfacecolor="white"
            )
    if targets:
        entries["at its price"] = Line2D(
            [], [], color="#333333", marker="o", markerfacecolor="white", linestyle=""
        )
    axes.set(
        xlabel=f"Price ({study.money}/kW, overnight)",
        ylabel="Draws in which it pays (%)",
        xlim=(0, most),
        ylim=(-2, 102),
    )
    axes.grid()
    legend(figure, entries, is_below=True)
    curve, prices = highest[0]
    middle = float(np.quantile(prices, 0.5, method="lower"))
    limit = (
        f"up to {study.per_kw(middle)}, {study.financed(curve, as_drawn=True)}"
        if np.isfinite(middle)
        else "at any price, in a small enough amount"
    )
    finding = (
        f"In half of the draws, {study.subject_of(curve)} pays {limit}."
        if middle > 0
        else f"In half of the draws, {study.subject_of(curve)} does not pay even for free."
    )
    caption = (
        "The best amount is chosen in each draw. The shade is the 95 % sampling error. "
        f"{selection_in_words(study, curves)}"
    )
    is_cut = PENALTY in study.results.draw_summary["verdict"]
    return Chart("The chance of paying", finding, caption.strip() + _ON_PENALTY * is_cut, figure)


def sensitivity(sheet: Sheet) -> Chart | None:
    study = sheet.study
    found = spread.explained(study, sheet.focus.curve) if study.results.draws.height else None
    if not found or not found.shares or not found.values.height:
        return None
    shown, dots = found.shares[:_MOST_PARAMETERS], found.values.head(_MOST_DOTS)
    is_ranked = all(row["share_of_variance"] is not None for row in found.shares)
    figure, panels = sheet.panels(len(shown), 2.0)
    for axes, row in zip(panels, shown, strict=True):
        drawn = study.results.draws.get_column(row["parameter"]).gather(dots["draw"] - 1)
        places = (
            drawn.to_numpy() if drawn.dtype == pl.Float64 else [wrapped(str(v), 12) for v in drawn]
        )
        order = np.argsort(places, kind="stable")
        axes.plot(
            np.array(places)[order],
            dots["value"].to_numpy()[order],
            ".",
            color=LDES_COLOUR,
            markersize=3,
            alpha=0.6,
            rasterized=dots.height > 300,
        )
        axes.tick_params(
            "x",
            labelrotation=90 * (drawn.dtype != pl.Float64 and drawn.n_unique() > 4),
            labelsize=9.5,
        )
        title = wrapped(row["parameter"], 26)
        if is_ranked:
            value, low, high = map(
                percent, np.round(spread.estimate_of(row, "share_of_variance"), 2)
            )
            is_sure = row["share_of_variance_low"] > 0
            title += (
                f"\nexplains {value} % ({low} to {high})"
                if is_sure
                else f"\nno sure effect (0 to {high} %)"
            )
        axes.set(title=title, ylabel=f"{study.money}/kW")
    order_words = (
        (
            "ranked by the share of its variance that each explains alone, with that share's "
            "95 % interval"
        )
        if is_ranked
        else "which are not ranked"
    )
    caption = (
        f"For {sheet.focus.curve_name}: {found.name} in each draw, against the parameters, "
        f"{order_words}."
    )
    caption += f" The first {_MOST_DOTS:,} draws are dots." * (found.values.height > _MOST_DOTS)
    caption += f" The first {len(shown)} parameters are shown." * (len(found.shares) > len(shown))
    return Chart("What explains the spread", spread.cause(found), caption, figure)
