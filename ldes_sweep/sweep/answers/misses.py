"""What a system misses, by how much and at what price."""

import polars as pl

from ...model.constraints import QUANTITIES, SIZES
from ...model.economics import KW_PER_GW
from .study import Study, noun_of, of_curve
from .wording import Record, gigawatts, number

_WORDS = {
    "unserved": ("leaves {} MWh a year unserved", "MWh"),
    "surplus": ("has {} MWh a year of surplus that it cannot get rid of", "MWh"),
    "reserve_shortage": ("lacks {} MWh a year of reserve", "MWh"),
    "co2_excess": ("misses its CO2 cap by {} t a year", "t"),
    "clean_shortfall": ("misses its clean share by {} MWh a year", "MWh"),
}
_AMOUNT = pl.coalesce("missed_mwh_yr", "co2_excess_t_yr", "excess")
IS_BASE_RUN = pl.col("draw").is_null() & ~pl.col("replayed")
IS_BASELINE = pl.col("power_gw").is_null()


def missed_in_words(study: Study, misses: pl.DataFrame) -> str:
    """What follows "the system". Of several solves it gives the worst. Empty if there is none."""
    said = []
    kinds = [(misses.filter(component=c), words, f"/{unit}") for c, (words, unit) in _WORDS.items()]
    own = misses.select("constraint", "quantity").drop_nulls().unique(maintain_order=True)
    for name, quantity in own.rows():
        words = f"misses the constraint {name} by ".replace("{", "{{").replace("}", "}}")
        unit, is_size = QUANTITIES[quantity], quantity in SIZES
        words += f"{{}} {unit}{' a year' * (not is_size)}"
        rows = misses.filter(constraint=name, quantity=quantity)
        kinds.append((rows, words, f"/{unit}{' a year' * is_size}"))
    for rows, words, per in kinds:
        if (rows := rows.with_columns(amount=_AMOUNT)).height:
            amounts, worst = rows["amount"].sort(), rows.sort("amount").row(-1, named=True)
            most = "up to " * (number(amounts[0]) != number(amounts[-1])) + number(amounts[-1])
            price = number(round(worst["penalty_usd_yr"] / worst["amount"], 6))
            said.append(f"{words.format(most)}, at a penalty of {price} {study.money}{per}")
    return ", and ".join(said)


def misses_at(study: Study, curve: Record, power_gw: float | None) -> pl.DataFrame:
    """Of a point of the base run, or with None of its baseline."""
    base = study.results.misses.filter(IS_BASE_RUN, variant=curve["variant"])
    if power_gw is None:
        return base.filter(IS_BASELINE)
    return of_curve(base, curve).filter(power_gw=power_gw)


def what_is_missed(study: Study, curve: Record, usd_per_kw: float = 0.0) -> str:
    """By the baseline, and by the point that would seem best at this overnight price."""
    solves, factor = study.solves_of(curve), study.variants[curve["variant"]]["annuity_factor"]
    outlay = pl.col("power_gw") * usd_per_kw * KW_PER_GW / factor
    ranked = solves.sort(pl.col("power_gw") > 0, pl.col("opportunity_value_usd_yr") - outlay)
    powers_gw = ranked["power_gw"][-1:].to_list()
    if not (baseline := missed_in_words(study, misses_at(study, curve, None))):
        powers_gw += [0.0] * all(misses_at(study, curve, gw).is_empty() for gw in powers_gw)
    said = [f"The baseline {baseline}."] * bool(baseline)
    for power_gw in powers_gw:
        if words := missed_in_words(study, misses_at(study, curve, power_gw)):
            said.append(f"With {gigawatts(power_gw)} GW of {noun_of(curve)}, the system {words}.")
    return " ".join(said)


def penalty_answer(study: Study, curve: Record) -> str:
    """For a curve whose whole verdict is that."""
    is_short = misses_at(study, curve, None).filter(component="unserved").height
    advice = " Let the baseline build what it needs, with `baseline: {build: ...}`." * is_short
    return (
        f"What {study.subject_of(curve)} seems to save rests on penalties, so it gets no verdict "
        f"and no peak. {what_is_missed(study, curve)}{advice}"
    )


def in_draws(study: Study, misses: pl.DataFrame) -> str:
    """Empty where nothing is on record."""
    whose = {"a baseline": misses.filter(IS_BASELINE), "a point": misses.filter(~IS_BASELINE)}
    said = [
        f"{who} {words}" for who, rows in whose.items() if (words := missed_in_words(study, rows))
    ]
    return "; ".join(said)
