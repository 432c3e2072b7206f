"""What is built, where, and what it emits: at the best amount, beside the baseline."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from ...model.system import LDES
from .focus import Focus
from .misses import missed_in_words, misses_at
from .wording import Record, TextTable, gigawatts, joined, number, without_blank_columns

_NOTABLE_EMISSIONS_SHARE = 0.05


def fleet_table(focus: Focus) -> TextTable:
    before, after = _units(focus, None), _units(focus, focus.best_gw)
    sums = [
        _sums(rows, "technology", column)
        for rows, column in ((after, "initial_mw"), (before, "capacity_mw"), (after, "capacity_mw"))
    ]
    header = [
        "technology",
        "existing MW",
        "baseline MW",
        f"MW with {_amount(focus)}",
        "change from baseline",
    ]
    rows = []
    for name in sums[2]:
        sizes_mw = [round(own[name], 2) for own in sums]
        change_mw = round(sizes_mw[2] - sizes_mw[1], 2)
        if any(sizes_mw):
            change = "+" * (change_mw > 0) + number(change_mw or None)
            rows.append(["LDES" if name == LDES else name, *map(number, sizes_mw), change])
    return without_blank_columns((header, rows))


def zones_table(focus: Focus) -> TextTable:
    before, after = _units(focus, None), _units(focus, focus.best_gw)
    names = {focus.point["asset"], *focus.point["asset"].split("+")}
    own = [row for row in after if row["unit"] in names]
    others = [row for row in after if row["unit"] not in names]
    sums = [_sums(rows, "zone", "built_mw") for rows in (own, before, others)]
    zones = focus.study.results.zones.filter(focus.rows(None))["zone"]
    header = [
        "zone",
        f"{focus.noun} MW",
        "other new MW, baseline",
        f"other new MW with {_amount(focus)}",
    ]
    rows = [
        [zone, *(number(round(mw[zone], 2)) for mw in sums)]
        for zone in sorted(zones, key=lambda z: -sums[0][z])
    ]
    return without_blank_columns((header, rows))


def lines_table(focus: Focus) -> TextTable:
    before, after = (_lines(focus, power_gw) for power_gw in (None, focus.best_gw))
    old_mw = _sums(before, "unit", "capacity_mw")
    header = ["line", "existing MW", "baseline MW", f"MW with {_amount(focus)}"]
    rows = sorted(after, key=lambda row: -abs(row["capacity_mw"] - old_mw[row["unit"]]))
    return header, [
        [
            row["unit"],
            *(
                number(round(mw, 2))
                for mw in (row["initial_mw"], old_mw[row["unit"]], row["capacity_mw"])
            ),
        ]
        for row in rows
    ]


def fleet_answers(focus: Focus) -> Iterator[str]:
    before, after = (
        _sums(_units(focus, gw), "technology", "capacity_mw") for gw in (None, focus.best_gw)
    )
    changes = sorted(
        ((after[n] - before[n], n) for n in after if n != LDES), key=lambda c: -abs(c[0])
    )
    words = [
        f"{number(abs(mw))} MW {'more' if mw > 0 else 'less'} {name}"
        for mw, name in changes
        if abs(mw) >= 0.01 * abs(changes[0][0]) > 1e-4
    ]
    fleet = (
        f"has {joined(words[:4], 4)} than the baseline"
        + ", among smaller changes" * bool(words[4:])
        if words
        else "has the baseline's plants and stores"
    )
    yield f"With {_amount(focus)} of {focus.study.subject_of(focus.point)}, the system {fleet}."
    yield from emission_answers(focus)


def emission_answers(focus: Focus) -> Iterator[str]:
    """Only where there is a target, or they differ notably from the baseline's."""
    study = focus.study
    variant = focus.variant
    at = f"With {_amount(focus)} of {focus.study.subject_of(focus.point)}"
    point = study.point_at(focus.point, focus.best_gw) or focus.point
    before_t = variant["emissions_t_yr"]
    after_t = point["emissions_t_yr"]
    price = point["co2_shadow_price_usd_per_t"]
    if before_t is not None and after_t is not None:
        is_notable = abs(before_t - after_t) > _NOTABLE_EMISSIONS_SHARE * max(
            abs(before_t), abs(after_t), 1
        )
        text = (
            f"{at}, the system emits {megatonnes(after_t)} Mt of CO2 a year, and the "
            f"baseline {megatonnes(before_t)}."
        )
        if price is not None:
            cap = f" of {megatonnes(variant['co2_cap_t_yr'])} Mt" * (
                variant["co2_cap_t_yr"] is not None
            )
            is_each = (variant["series_years"] or 1) > 1 and variant["limits_over"] == "each_year"
            has = "holds in each year, at a mean price" if is_each else "has a price"
            text += f" The cap{cap} {has} of {number(round(price, 2))} {study.money}/t"
            own = variant["co2_shadow_price_usd_per_t"]
            text += "." if own is None else f", and of {number(round(own, 2))} in the baseline."
        if point["co2_excess_t_yr"]:
            text += f" The system misses that cap by {number(point['co2_excess_t_yr'])} t a year."
        yield from [text] if is_notable or price is not None else []
    if point["clean_share"] is not None:
        price = f"{number(round(point['clean_shadow_price_usd_per_mwh'], 2))} {study.money}/MWh"
        misses = misses_at(study, point, point["power_gw"]).filter(component="clean_shortfall")
        words = missed_in_words(study, misses) if misses.height else ""
        target = f"so it {words}" if words else f"and that target has a price of {price}"
        yield f"{at}, the system is {100 * point['clean_share']:.4g} % clean, {target}."


def _amount(focus: Focus) -> str:
    return f"{gigawatts(focus.best_gw)} GW"


def megatonnes(tonnes: float | None) -> str:
    return number(None if tonnes is None else round(tonnes) / 1e6, 2)


def _units(focus: Focus, power_gw: float | None) -> list[Record]:
    results = focus.study.results
    best = results.best_capacity.filter(focus.rows(power_gw), pl.col("kind") != "line")
    return [*(best if best.height else results.capacity.filter(focus.rows(power_gw))).to_dicts()]


def _lines(focus: Focus, power_gw: float | None) -> list[Record]:
    results = focus.study.results
    best = results.best_capacity.filter(focus.rows(power_gw), kind="line")
    lines = results.lines.filter(focus.rows(power_gw)).rename({"line": "unit"})
    return [*(best if best.height else lines).to_dicts()]


def _sums(rows: list[Record], by: str, column: str) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for row in rows:
        sums[row[by]] += row[column]
    return sums
