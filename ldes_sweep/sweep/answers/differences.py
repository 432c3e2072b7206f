"""How one variant differs from another, in words."""

import re
from collections.abc import Iterator

from .wording import Row

_SETTINGS = {
    "case": "the case is {}",
    "hourly": "the hourly table is {}",
    "year": "the weather is that of {}",
    "hours": "{:,} hours are modelled",
    "step_h": "a step is {:g} h",
    "policy": "the system {}",
    "baseline_policy": "the baseline {}",
    "reserve_fraction": "reserve is {:.4g} of demand",
    "co2_price_usd_per_t": "CO2 costs {:,g} $/t",
    "imbalance_cost_usd_per_mwh": "unserved energy costs {:,.10g} $/MWh",
    "reserve_shortage_cost_usd_per_mwh": "missing reserve costs {:,.10g} $/MWh",
    "co2_excess_cost_usd_per_t": "CO2 above the cap costs {:,.10g} $/t",
    "clean_shortfall_cost_usd_per_mwh": "missing the clean share costs {:,.10g} $/MWh",
}
_TRAITS = {
    r"fixed_om_per_mw_yr (\S+?)(\.0)?(?=;|$)": r"fixed O&M of \1 $/MW a year",
    r"self_discharge_per_h ([^;]+)": r"loses \1 of its charge an hour",
    r"charge_ratio ([^;]+)": r"charges at \1 times its power",
    r"charge_variable_cost_per_mwh ([^;]+)": r"charging costs \1 $/MWh",
    r"variable_cost_per_mwh ([^;]+)": r"discharging costs \1 $/MWh",
    r"zones \[(.*?)\](?=; shares|$)": r"stands in \1",
    r"; shares \[(.*)\]": r", in the shares \1",
}


def is_unchanged(variant: Row) -> bool:
    return all(
        change.endswith(" times 1") for change in (variant["changes"] or "").split("; ") if change
    )


def world_of(variant: Row) -> tuple[object, ...]:
    """All that it assumes of the system, and nothing of the technology that it values."""
    own = None if is_unchanged(variant) else _edits(variant)
    return (
        own or None,
        variant["start"],
        variant["baseline_cost_usd_yr"],
        *map(variant.get, _SETTINGS),
    )


def differences(variant: Row, reference: Row) -> Iterator[str]:
    if _edits(variant):
        yield _edits(variant)
    if variant["edits"] is None:  # An earlier format's `changes` says it all.
        return
    money = variant["currency"] or "$"
    for column, words in _SETTINGS.items():
        if variant[column] not in (reference[column], None):
            yield words.replace("$", money).format(variant[column])
    if variant["start"] not in (reference["start"], None) and not variant["year"]:
        yield f"the hours start at {variant['start']:%Y-%m-%d %H:%M}"
    elif start := re.search(r"(?:^|; )start: ([^;]+)", variant["changes"]):
        yield f"the hours start at {start[1]}"
    if variant["asset"] != reference["asset"]:
        yield f"it values {variant['asset']}"
    if variant["ldes_traits"] not in (reference["ldes_traits"], ""):
        yield f"the LDES: {traits_in_words(variant)}"
    if finance_in_words(variant) != finance_in_words(reference):
        yield f"it is paid for at {finance_in_words(variant)}"


def traits_in_words(variant: Row) -> str:
    text = str(variant["ldes_traits"] or "")
    for pattern, words in _TRAITS.items():
        text = re.sub(pattern, words, text)
    return text.replace("$/MW", f"{variant['currency'] or '$'}/MW")


def finance_in_words(variant: Row) -> str:
    if variant["discount_rate"] is None:
        return "terms that are not on record"
    rate, years = 100 * variant["discount_rate"], variant["lifetime_years"]
    life = f"{years:g} year{'s' * (years != 1)}"
    return f"{rate:.4g} % over {life} (a factor of {variant['annuity_factor']:.2f})"


def _edits(variant: Row) -> str:
    return str((variant["changes"] if variant["edits"] is None else variant["edits"]) or "")
