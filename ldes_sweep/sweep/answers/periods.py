"""The constraints, and the years of one fleet: near the best amount, beside the baseline."""

import calendar
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from ...model.economics import KW_PER_MW
from ...model.limits import CAP_LABEL, CLEAN_LABEL, PLANNING_RESERVE, RELIABILITY
from .focus import Focus
from .wording import Record, TextTable, gigawatts, millions, number, without_blank_columns


def constraints_table(focus: Focus) -> TextTable:
    """Missed and short ones come first. One year's cap or clean share has its own sentence."""
    before, after = _rows(focus, focus.study.results.constraints, ("constraint", "period"))
    counts = Counter(name for name, _ in after | before)

    def cells(key: tuple[Any, ...]) -> list[str]:
        row = after.get(key) or before[key]
        month = calendar.month_abbr[row["month"] or 0]
        year = str(row["year"]) * (row["year"] is not None and focus.variant["series_years"] > 1)
        figures = (
            number(own[key][column], 2) if key in own else "-"
            for own in (before, after)
            for column in ("limit", "value", "shadow_price")
        )
        return [
            f"{key[0]}, {row['sense'].replace('_', ' ')}",
            f"{month} {year}".strip() or "-",
            *figures,
        ]

    amount, money = _amount(focus), focus.study.money
    header = ["constraint", "period"]
    for whose in ("baseline", amount):
        header += [f"limit, {whose}", f"sum, {whose}", f"{money} a unit, {whose}"]
    shown = (k for k in after | before if counts[k[0]] > 1 or k[0] not in (CAP_LABEL, CLEAN_LABEL))
    missed = {key[0] for own in (before, after) for key, row in own.items() if row["excess"]}
    ordered = sorted(shown, key=lambda key: (key[0] not in missed, counts[key[0]]))
    return without_blank_columns((header, list(map(cells, ordered))))


def standard_answers(focus: Focus) -> Iterator[str]:
    """The shadow prices of a reliability standard and a planning reserve."""
    before, after = _rows(focus, focus.study.results.constraints, ("constraint",))
    places = {"in the baseline": before, f"with {_amount(focus)} of {focus.noun}": after}

    def prices(name: str, unit: str, size: float) -> str:
        own = (
            (rows[name,]["shadow_price"], place)
            for place, rows in places.items()
            if (name,) in rows
        )
        return " and ".join(f"{number(p / size)} {focus.study.money}/{unit} {at}" for p, at in own)

    if said := prices(RELIABILITY, "MWh", 1):
        yield (
            f"The reliability standard implies a value of lost load of {said}. A plan sheds what "
            "the standard allows wherever that saves anything, even just fuel."
        )
    if said := prices(PLANNING_RESERVE, "kW a year", KW_PER_MW):
        yield f"The planning reserve gives a capacity price of {said}."


def series_table(focus: Focus) -> TextTable:
    """Empty for a single year."""
    before, after = _rows(focus, focus.study.results.years, ("year",))
    amount, unit = _amount(focus), focus.study.millions
    header = ["year", f"{unit} to run, baseline", f"{unit} to run, {amount}"]
    header += [f"t of CO2, {amount}", f"MWh unserved, {amount}", f"{unit} that {focus.noun} earns"]
    rows = [
        [
            str(row["year"]),
            millions(before.get(key, {}).get("operating_cost_usd_yr")),
            millions(row["operating_cost_usd_yr"]),
            number(row["emissions_t_yr"] or None),
            number(row["unserved_mwh"] or None),
            millions(row["earnings_usd_yr"]),
        ]
        for key, row in after.items()
        if row["operating_cost_usd_yr"] is not None
    ]
    return without_blank_columns((header, rows if rows[1:] else []))


def _rows(
    focus: Focus, table: pl.DataFrame, keys: Sequence[str]
) -> Iterator[dict[tuple[Any, ...], Record]]:
    for power_gw in (None, focus.near_best_gw):
        rows = table.filter(focus.rows(power_gw)).to_dicts()
        yield {tuple(row[key] for key in keys): row for row in rows}


def _amount(focus: Focus) -> str:
    return f"{gigawatts(focus.near_best_gw)} GW"
