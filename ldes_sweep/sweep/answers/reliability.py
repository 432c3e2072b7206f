"""How the fleets hold in other weather."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from ..planning.outcome import OPTIMAL
from .adequacy import MOST_FLEETS, credit_answers, fleet_name, outage_answers, unasked_answers
from .foresight import foresight_answers
from .misses import IS_BASELINE, missed_in_words
from .study import Study, of_curve
from .wording import Record, TextTable, counted, gigawatts, joined, number, without_blank_columns


def reliability_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    for answers in (
        replay_answers,
        outage_answers,
        credit_answers,
        foresight_answers,
        unasked_answers,
    ):
        yield from answers(study, curves)
    is_held = study.results.replay.height or study.results.capacity_credit.height
    if is_held and any((variant["series_years"] or 1) > 1 for variant in study.variants.values()):
        yield (
            "A plan for several years may carry charge and budgets from one to the next. Where its "
            "fleet is held, each year stands alone, which can add shortfalls."
        )


def weather_name(row: Record) -> str:
    parts = (str(part) for part in (row["replay_hourly"], row["replay_year"]) if part)
    return " ".join(parts) or "the case's year"


def fleets_of(study: Study, curve: Record) -> dict[float | None, pl.DataFrame]:
    """The replays of its baseline, and of each of its powers."""
    replay = study.results.replay
    if not replay.height:
        return {}
    own = of_curve(replay, curve).filter(pl.col("power_gw").is_not_null())
    baseline = replay.filter(pl.col("power_gw").is_null(), variant=curve["variant"])
    return {None: baseline} | {rows["power_gw"][0]: rows for rows in own.partition_by("power_gw")}


def replay_answers(study: Study, curves: Iterable[Record]) -> Iterator[str]:
    """For the first few fleets."""
    fleets = [
        (c, gw, own)
        for c in curves
        for own in [fleets_of(study, c)]
        for gw in own
        if gw is not None
    ]
    for curve, power_gw, own in fleets[:MOST_FLEETS]:
        yield (
            f"{_opening(study, curve)} fleet with {gigawatts(power_gw)} GW of "
            f"{study.subject_of(curve)} "
            f"{_in_words(own[power_gw])}{_standard(study, curve, power_gw)}"
            f"{_other_misses(study, curve, power_gw)}. "
            f"The baseline's {_in_words(own[None])}{_other_misses(study, curve, None)}."
        )
    if fleets[MOST_FLEETS:]:
        yield f"The tables have the replays of {counted(len(fleets) - MOST_FLEETS, 'more fleet')}."


def _opening(study: Study, curve: Record) -> str:
    foresight_h = study.results.replay["foresight_h"].drop_nulls()
    terms = [f"{foresight_h[0]:g} hours' foresight"] if len(foresight_h) else []
    terms += ["plants derated in place of failing"] * bool(
        study.variants[curve["variant"]]["derated"]
    )
    return f"With {joined(terms)}, the" if terms else "The"


def _standard(study: Study, curve: Record, power_gw: float) -> str:
    if not study.results.adequacy.height or study.results.sampled.height:
        return ""  # Sampled outages have their own word on it.
    row = of_curve(study.results.adequacy, curve).filter(power_gw=power_gw).row(0, named=True)
    if row["standard_mwh_yr"] is None or not row["eue_mwh_yr"]:
        return ""
    unserved, allowed = number(row["eue_mwh_yr"]), number(row["standard_mwh_yr"])
    return f"; that is {unserved} MWh in the mean year, where its standard allows {allowed}"


def _other_misses(study: Study, curve: Record, power_gw: float | None) -> str:
    """All but unserved electricity, which has words of its own."""
    misses = study.results.misses.filter("replayed", variant=curve["variant"])
    if power_gw is None:
        own = misses.filter(IS_BASELINE)
    else:
        own = of_curve(misses, curve).filter(power_gw=power_gw)
    if fleets_of(study, curve)[power_gw]["unserved_h"].sum():
        own = own.filter(pl.col("component") != "unserved")
    years = counted(own.select("replay_year", "replay_hourly").n_unique(), "year")
    return f"; in {years} it {missed_in_words(study, own)}" if own.height else ""


def _in_words(rows: pl.DataFrame) -> str:
    solved = rows.filter(status=OPTIMAL)
    if not solved.height:
        return "has no replay that is solved"
    years = counted(solved.height, "year") + f" solved of {rows.height}" * (
        solved.height < rows.height
    )
    if not (short := solved.filter(pl.col("unserved_h") > 0)).height:
        return f"serves all demand in {years}"
    worst = _worst(short)
    if rows.height == 1:
        hours = number(worst["unserved_h"])
        return (
            f"falls short for {hours} hours of its one year, by {number(worst['unserved_mwh'])} MWh"
        )
    return (
        f"falls short in {short.height} of {years}, for {_mean_hours(solved)} hours a year on "
        f"average; its worst is {weather_name(worst)}, with {number(worst['unserved_mwh'])} MWh "
        f"unserved in {number(worst['unserved_h'])} hours"
    )


def replay_table(study: Study, curves: Iterable[Record]) -> TextTable:
    def cells(name: str, rows: pl.DataFrame) -> list[str]:
        solved = rows.filter(status=OPTIMAL)
        short = solved.filter(pl.col("unserved_h") > 0)
        years = (
            f"{short.height} of {solved.height}"
            + f" ({rows.height - solved.height} not solved)" * (solved.height < rows.height)
        )
        if not short.height:
            return [name, years, "0" if solved.height else "-", "-", "-", "-"]
        worst = _worst(short)
        return [
            name,
            years,
            _mean_hours(solved),
            weather_name(worst),
            number(worst["unserved_mwh"]),
            number(worst["peak_unserved_mw"]),
        ]

    named = {}
    for curve in curves:
        for power_gw, rows in fleets_of(study, curve).items():
            named[fleet_name(study, {**curve, "power_gw": power_gw})] = rows
    header = [
        "fleet",
        "years short",
        "mean hours short",
        "worst year",
        "its unserved MWh",
        "its deepest MW",
    ]
    return without_blank_columns((header, [cells(*pair) for pair in named.items()]))


def _worst(rows: pl.DataFrame) -> Record:
    return rows.sort("unserved_mwh").row(-1, named=True)


def _mean_hours(rows: pl.DataFrame) -> str:
    return number(
        float(np.average(rows["unserved_h"], weights=rows["year_weight"].fill_null(1))), 1
    )
