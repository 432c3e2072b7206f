"""How often the fleets fall short under outages, and how much firm capacity the asset is worth."""

from collections.abc import Iterable, Iterator

import polars as pl

from ...model.statistics import highest_chance
from ..planning.outcome import OPTIMAL
from ..results.schemas import ORDER
from .study import Study, of_curve
from .wording import (
    Record,
    TextTable,
    counted,
    gigawatts,
    joined,
    number,
    without_blank_columns,
)

MOST_FLEETS = 3


def fleets_in(table: pl.DataFrame, curves: Iterable[Record]) -> list[Record]:
    """The solved rows of those curves' points."""
    points = table.filter(pl.col("power_gw").is_not_null(), status=OPTIMAL)
    return [row for curve in curves for row in of_curve(points, curve).to_dicts()]


def baseline_in(table: pl.DataFrame, row: Record) -> Record:
    return table.filter(pl.col("power_gw").is_null(), variant=row["variant"]).row(0, named=True)


def fleet_name(study: Study, row: Record) -> str:
    if row["power_gw"] is None:
        return f"baseline of {row['variant']}" if len(study.variants) > 1 else "baseline"
    return f"{study.name_of(row)}, {gigawatts(row['power_gw'])} GW"


def with_baselines(table: pl.DataFrame, curves: Iterable[Record]) -> list[Record]:
    """The solved rows of those curves, each variant's baseline first."""
    rows: list[Record] = []
    for curve in curves if table.height else ():
        baseline = baseline_in(table, curve)
        rows += [baseline] * (baseline["status"] == OPTIMAL and baseline not in rows)
        rows += fleets_in(table, [curve])
    return rows


def of_more_fleets(fleets: list[Record], what: str) -> list[str]:
    more = len(fleets) - MOST_FLEETS
    return [f"The tables have {what} of {counted(more, 'more fleet')}."] * (more > 0)


def outage_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    table = study.results.sampled
    if not (rows := with_baselines(table, curves)):
        return
    fleets = [row for row in rows if row["power_gw"] is not None]
    for row in fleets[:MOST_FLEETS]:
        baseline = baseline_in(table, row)
        beside = f" The baseline's {_risk(baseline)}." if baseline["status"] == OPTIMAL else ""
        subject = f"{gigawatts(row['power_gw'])} GW of {study.subject_of(row)}"
        yield f"With forced outages, the fleet with {subject} {_risk(row)}.{beside}"
    if not fleets:
        yield f"With forced outages, the {fleet_name(study, rows[0])} {_risk(rows[0])}."
    yield " ".join(
        [
            f"That is over {rows[0]['samples']:,} histories of outages for each year, with 95 % "
            "intervals, and with stores and budgets kept for shortfalls that are known in advance.",
            *of_more_fleets(fleets, "the figures"),
        ]
    )


def _risk(row: Record) -> str:
    if row["short_histories"]:
        hours, energy = _ranged(row, "lole", "h_yr", 1), _ranged(row, "eue", "mwh_yr", 0)
        words = f"falls short for {hours[0]} hours a year{hours[1]}"
        words += f", by {energy[0]} MWh{energy[1]}"
    elif row["lole_high_h_yr"]:
        count = row["samples"] * row["weathers"]
        words = (
            f"falls short in none of {count:,} histories, so the chance of that is under "
            f"{100 * highest_chance(count):.2g} %: at most {number(row['lole_high_h_yr'], 1)} "
            f"hours and {number(row['eue_high_mwh_yr'])} MWh a year, if a shortfall is no "
            "worse than one outage of its largest unit"
        )
    else:
        words = "has no plant that can fail, and serves all demand"
    if (allowed := row["standard_mwh_yr"]) is None:
        return words
    standard = f"its standard of {number(allowed)} MWh"
    if row["eue_high_mwh_yr"] <= allowed * (1 + 1e-4):
        return f"{words}, which meets {standard}"
    is_above = row["eue_low_mwh_yr"] > allowed
    return f"{words}, which {'misses' if is_above else 'may or may not meet'} {standard}"


def _ranged(row: Record, name: str, unit: str, digits: int) -> tuple[str, str]:
    mean, low, high = (number(row[f"{name}_{end}{unit}"], digits) for end in ("", "low_", "high_"))
    return mean, f" ({low} to {high})" * (low != high)


def outage_table(study: Study, curves: Iterable[Record]) -> TextTable:
    rows = [
        [
            fleet_name(study, row),
            "".join(_ranged(row, "lole", "h_yr", 1)),
            "".join(_ranged(row, "eue", "mwh_yr", 0)),
            f"{row['short_histories']:,} of {row['samples'] * row['weathers']:,}",
            number(row["standard_mwh_yr"]),
        ]
        for row in with_baselines(study.results.sampled, curves)
    ]
    header = ["fleet under outages", "LOLE, h a year", "EUE, MWh a year", "histories short"]
    return without_blank_columns(([*header, "standard, MWh"], rows))


def average_credits(study: Study, curves: Iterable[Record]) -> list[Record]:
    """One row for each fleet that has some of the asset."""
    table = study.results.capacity_credit
    if not table.height:
        return []
    own = table.drop_nulls("average_credit")
    return fleets_in(own.filter(pl.struct(*ORDER).is_first_distinct()), curves)


def credit_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    fleets = average_credits(study, curves)
    for row in fleets[:MOST_FLEETS]:
        own = of_curve(study.results.capacity_credit, row).filter(power_gw=row["power_gw"])
        is_one = own["average_credit"].count() == 1 and row["marginal_credit"] is not None
        further = f", and one more MW for {credit_percent(row, 'marginal')}" if is_one else ""
        yield (
            f"At {gigawatts(row['power_gw'])} GW, {study.subject_of(row)} counts as firm capacity "
            f"for {credit_percent(row, 'average')} of its power{further}."
        )
        if row["message"]:
            yield f"But {row['message']}; give more samples."
    if fleets:
        yield " ".join(
            [credit_terms(study, fleets[:MOST_FLEETS]), *of_more_fleets(fleets, "credits")]
        )


def unasked_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    """Where only 0 GW is held, as when that is the best amount."""
    results = study.results
    asked = {
        "capacity credit": ("capacity_credit", results.capacity_credit),
        "worth with limited foresight": ("replay", results.foresight),
    }
    for what, (key, table) in asked.items():
        held = [fleets_in(table, [curve]) for curve in curves if table.height]
        if idle := [own[0] for own in held if own and not any(row["power_gw"] for row in own)]:
            yield (
                f"No {what} is given for {joined(map(study.subject_of, idle), 3)}, since only the "
                f"fleet with none of it is held. Name a power in {key}.power_gw."
            )


def credit_terms(study: Study, rows: list[Record]) -> str:
    shares = {f"{100 * row['unserved_share']:.4g} %": None for row in rows}
    allowed = "its own standard's share" if len(shares) > 1 else joined(shares)
    years = joined(counted(row["weathers"], "year") for row in rows)
    if rows[0]["samples"]:
        outages = f" and {rows[0]['samples']:,} histories of outages in each"
    elif any(study.variants[row["variant"]]["derated"] for row in rows):
        outages = ", with plants derated in place of failing"
    else:
        outages = ", with plants that never fail"
    return (
        f"A credit is the flat load that can be added with {allowed} of demand unserved, over "
        f"{years}{outages}. Shortfalls are known in advance."
    )


def credit_percent(row: Record, kind: str) -> str:
    if (credit := row[f"{kind}_credit"]) is None:
        return "-"
    ends = (row[f"{kind}_credit_{end}"] for end in ("low", "high"))
    mean, low, high = (
        str(round(100 * (credit if own is None else own))) for own in (credit, *ends)
    )
    return f"{mean} %" + f" ({low} to {high})" * (low != high)


def credit_table(study: Study, curves: Iterable[Record]) -> TextTable:
    table = study.results.capacity_credit
    rows = [
        [
            f"{fleet_name(study, row)}: {row['technology']}",
            credit_percent(row, "average"),
            credit_percent(row, "marginal"),
            "".join(_ranged(row, "added_load", "mw", 0)),
        ]
        for row in (fleets_in(table, curves) if table.height else ())
    ]
    header = ["capacity credit", "average", "marginal", "MW that the fleet can add"]
    return without_blank_columns((header, rows))
