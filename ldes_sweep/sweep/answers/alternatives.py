"""The tables of what could be built."""

from collections import defaultdict

import polars as pl

from ...model.components.line import LINES
from .choices import Choice, Situation, situations
from .headline import verdict_in_words
from .misses import IS_BASELINE
from .study import Study
from .wording import TextTable, gigawatts, millions, number, percent, without_blank_columns


def alternatives_table(study: Study) -> tuple[list[Choice], TextTable]:
    """Each choice with its row, situation by situation and from the best."""
    found = situations(study)
    pairs = [(situation, choice) for situation in found for choice in situation.choices]

    def cells(situation: Situation, choice: Choice) -> list[str]:
        row = choice.row
        years = f"{row['short_weathers']} of {row['weathers']}" if row["weathers"] else "-"
        return [
            choice.name if not choice.is_portfolio else "portfolio",
            situation.label * (len(found) > 1),
            millions(row["saving_usd_yr"]),
            gigawatts(row["power_gw"] if choice.pays else None),
            number(row["target_usd_per_kw"]),
            number(row["highest_price_usd_per_kw"]),
            "-" if row["share_paying"] is None else percent(row["share_paying"]),
            years,
            _remark(situation, choice),
        ]

    header = ["choice", "for", f"saving {study.millions}/yr", "GW", f"price {study.money}/kW"]
    header += [f"may cost {study.money}/kW", "pays in % of draws", "years short", "verdict"]
    table = without_blank_columns((header, [cells(*pair) for pair in pairs]))
    return [choice for _, choice in pairs], table


def _remark(situation: Situation, choice: Choice) -> str:
    if not choice.pays:
        return verdict_in_words(choice)
    word = "best" if choice is situation.best and situation.choices[1:] else "pays"
    if cause := choice.row["reversed_by"]:
        return f"{word} as planned; reversed by {'limited ' * (cause == 'foresight')}{cause}"
    return word + ", at the range's edge" * bool(choice.row["best_at_range_edge"])


def members_table(situation: Situation) -> TextTable:
    members = situation.portfolio.members if situation.portfolio else []
    money = situation.best.study.money
    rows = [
        [row["technology"], number(row["target_usd_per_kw"]), gigawatts(row["power_gw"])]
        for row in members
    ]
    return ["technology", f"price {money}/kW", "GW"], rows


def fleet_changes(choice: Choice, power_gw: float | None) -> dict[str, float]:
    """The MW of each technology, less the baseline's. Empty where its fleet is not on record."""
    results = choice.study.results
    is_baseline = IS_BASELINE & (pl.col("variant") == choice.variant["variant"])
    before = _by_technology(results.capacity.filter(is_baseline), results.lines.filter(is_baseline))
    if choice.is_portfolio:
        after = _by_technology(*(choice.rows_of(name, None) for name in ("capacity", "lines")))
    else:
        after = _by_technology(choice.rows_of("best_capacity", power_gw), results.lines.clear())
    changes = {name: after.get(name, 0) - before.get(name, 0) for name in after and after | before}
    largest_mw = max(map(abs, changes.values()), default=0)
    return {name: mw for name, mw in changes.items() if abs(mw) > 1e-4 * largest_mw}


def _by_technology(units: pl.DataFrame, lines: pl.DataFrame) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for technology, power_mw in units.select("technology", "capacity_mw").rows():
        sums[technology] += power_mw
    return sums | ({LINES: float(lines["capacity_mw"].sum())} if lines.height else {})
