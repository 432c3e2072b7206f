"""Would an owner earn what the asset costs?"""

import polars as pl

from ...model.economics import ALIKE_WITHIN
from .choices import Choice
from .reliability import weather_name
from .study import Study
from .wording import Record, TextTable, counted, gigawatts, millions, number, without_blank_columns

SOURCES = {f"{source}_earnings_usd_yr": source for source in ("energy", "reserve", "capacity")}


def year_name(row: Record) -> str:
    if row["replayed"]:
        return f"{weather_name({**row, 'replay_year': row['year']})}, replayed"
    return f"{row['year']}, planned" if row["year"] > 1000 else f"year {row['year']}, planned"


def earnings_table(study: Study, rows: pl.DataFrame) -> TextTable:
    columns = SOURCES | {
        "earnings_usd_yr": "earns",
        "capped_earnings_usd_yr": "under the cap",
        "owner_cost_usd_yr": "costs",
        "owner_margin_usd_yr": "margin",
    }
    cells = [
        [year_name(row), *(millions(row[c] and round(row[c], -2)) for c in columns)]
        for row in rows.to_dicts()
    ]
    return without_blank_columns(([f"{study.millions} a year", *columns.values()], cells))


def earnings_answer(choice: Choice, power_gw: float | None) -> str:
    study, rows = choice.study, choice.rows_of("earnings", power_gw)
    planned, replayed = rows.filter(~pl.col("replayed")), rows.filter("replayed")
    if not planned.height:
        return ""
    subject = (
        choice.amounts if choice.is_portfolio else f"{gigawatts(power_gw)} GW of {choice.name}"
    )
    cost_usd_yr, earned = planned["owner_cost_usd_yr"][0], _span(study, planned, "earnings_usd_yr")
    said = f"At the model's own prices, an owner of {subject} earns {earned} as planned"
    said += "." if cost_usd_yr is None else f", against a cost of {millions(cost_usd_yr)}."
    margin = planned["owner_margin_usd_yr"].fill_null(0).to_numpy().mean()
    is_best = choice.pays and power_gw == choice.row["power_gw"]
    if is_best and not choice.row["best_at_range_edge"] and abs(margin) > 0.01 * (cost_usd_yr or 0):
        way = "less can earn more" if margin < 0 else "more can earn less"
        said += f" Prices can jump at the best amount, so a little {way} for each kW."
    said += _capped(choice, planned)
    if replayed.height:
        years, earned = (
            counted(replayed.height, "replayed year"),
            _span(study, replayed, "earnings_usd_yr"),
        )
        covered = replayed.filter(
            pl.col("owner_margin_usd_yr") >= -ALIKE_WITHIN * (cost_usd_yr or 0)
        )
        said += f" In {years} it earns {earned}"
        said += (
            "." if cost_usd_yr is None else f", and covers that cost in {covered.height or 'none'}."
        )
        said += _capped(choice, replayed)
        if replayed["earnings_usd_yr"].sort()[-1] < 0.9 * planned["earnings_usd_yr"].sort()[0]:
            said += " A replay's fleet stands, so its prices need not repay what is built."
        if choice.rows_of("misses", power_gw).filter("replayed").height:
            said += " Where demand, reserve or a target is missed, the price holds a penalty."
    return said


def _capped(choice: Choice, rows: pl.DataFrame) -> str:
    study = choice.study
    if not rows["capped_earnings_usd_yr"].count():
        return ""
    cap = f"{number(choice.variant['price_cap_usd_per_mwh'])} {study.money}/MWh"
    return f" With prices cut to {cap}, it earns {_span(study, rows, 'capped_earnings_usd_yr')}."


def _span(study: Study, rows: pl.DataFrame, column: str) -> str:
    values = rows[column].drop_nulls().round().sort()
    ends = dict.fromkeys(map(millions, (values[0], values[-1])))
    return f"{' to '.join(ends)} {study.millions} a year"
