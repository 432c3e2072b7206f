"""How one variant differs from another, in words."""

from collections.abc import Iterator

from .wording import Record

_SETTINGS = {
    "case": "the case is {}",
    "hourly": "the hourly table is {}",
    "year": "the weather is that of {}",
    "hours": "{:,} hours are modelled",
    "step_h": "the mean step is {:g} h",
    "step_weight": "steps are weighted by {}",
    "limits_over": "yearly limits hold over {}",
    "policy": "the system {}",
    "baseline_policy": "the baseline {}",
    "rivals": "it may also build the technologies of {}",
    "fleet_from": "it starts with the fleet of {}",
    "reserve_fraction": "reserve is {:.4g} of demand",
    "mean_reserve_mw": "the further reserve is {:,.6g} MW on average",
    "co2_price_usd_per_t": "CO2 costs {:,g} $/t",
    "imbalance_cost_usd_per_mwh": "unserved energy costs {:,.10g} $/MWh",
    "reserve_shortage_cost_usd_per_mwh": "missing reserve costs {:,.10g} $/MWh",
    "co2_excess_cost_usd_per_t": "CO2 above the cap costs {:,.10g} $/t",
    "clean_shortfall_cost_usd_per_mwh": "missing the clean share costs {:,.10g} $/MWh",
}
_TRAITS = {
    "ldes_fixed_om_usd_per_mw_yr": ("fixed O&M of {:,.10g} $/MW a year", 0),
    "ldes_self_discharge_per_h": ("loses {:g} of its charge an hour", 0),
    "ldes_charge_ratio": ("charges at {:g} times its power", 1),
    "ldes_variable_cost_usd_per_mwh": ("discharging costs {:,.10g} $/MWh", 0),
    "ldes_charge_variable_cost_usd_per_mwh": ("charging costs {:,.10g} $/MWh", 0),
    "ldes_zones": ("stands in {}", None),
}
"""The words for each, and the value that goes without saying."""


def differences(variant: Record, reference: Record) -> Iterator[str]:
    if variant["edits"]:
        yield variant["edits"]
    money = variant["currency"] or "$"
    for column, words in _SETTINGS.items():
        if variant[column] not in (reference[column], None):
            yield words.replace("$", money).format(variant[column])
    if variant["start"] not in (reference["start"], None) and not variant["year"]:
        yield f"the hours start at {variant['start']:%Y-%m-%d %H:%M}"
    elif variant["skipped_h"] != reference["skipped_h"]:
        yield f"the hours start at {variant['skipped_h']:g}"
    if variant["asset"] != reference["asset"]:
        yield f"it values {variant['asset'] or 'nothing'}"
    if traits_in_words(variant) not in (traits_in_words(reference), ""):
        yield f"the LDES: {traits_in_words(variant)}"
    if finance_in_words(variant) != finance_in_words(reference):
        yield f"it is paid for at {finance_in_words(variant)}"


def traits_in_words(variant: Record) -> str:
    return "; ".join(
        words.replace("$", variant["currency"] or "$").format(variant[column])
        for column, (words, usual) in _TRAITS.items()
        if variant[column] not in (usual, None)
    )


def finance_in_words(variant: Record) -> str:
    if variant["discount_rate"] is None:
        return "terms that are not on record"
    rate, years = 100 * variant["discount_rate"], variant["lifetime_years"]
    life = f"{years:g} year{'s' * (years != 1)}"
    return f"{rate:.4g} % over {life} (a factor of {variant['annuity_factor']:.2f})"
