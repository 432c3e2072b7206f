"""A variant's edits as a reader of the report meets them, with the values before and after."""

from ....model.components import YEARLY_COSTS
from ....model.system import System
from ..case.case import items_of
from ..case.hourly import DEMAND
from .edits import Edit

_WORDS = {
    DEMAND: ("demand", "TWh a year"),
    "variable_cost_per_mwh": ("running cost", "$/MWh"),
    "charge_variable_cost_per_mwh": ("charging cost", "$/MWh"),
    "reserve_cost_per_mwh": ("reserve cost", "$/MWh"),
    "cost_per_mwh": ("transport cost", "$/MWh"),
    "reverse_cost_per_mwh": ("transport cost back", "$/MWh"),
    "fixed_om_per_mw_yr": ("fixed O&M", "$/MW a year"),
    "invest_cost_per_mw_yr": ("build cost", "$/MW a year"),
    "power_cost_per_mw_yr": ("build cost of power", "$/MW a year"),
    "charge_power_cost_per_mw_yr": ("build cost of charging", "$/MW a year"),
    "energy_cost_per_mwh_yr": ("build cost of energy", "$/MWh a year"),
    "capacity_mw": ("capacity", "MW"),
    "power_mw": ("power", "MW"),
    "max_new_mw": ("build limit", "MW"),
    "duration_h": ("duration", "h"),
    "co2_t_per_mwh": ("CO2 rate", "t/MWh"),
    "profile": ("availability", ""),
}


def subject_in_words(edit: Edit) -> str:
    column = edit.change.column
    words = _WORDS.get(column, (column.replace("_", " "),))[0]
    return (
        f"{words} {'' if edit.picks.startswith('in zone') else 'of '}{edit.picks}"
        if edit.picks
        else words
    )


def amount_in_words(edit: Edit, system: System) -> str:
    """Of the edited column in this system: one value, or its range among the units."""
    column = edit.change.column
    unit = _WORDS.get(column, ("", ""))[1].replace("$", system.currency or "$")
    if column == DEMAND:
        return f"{system.demand_mwh_yr / 1e6:,.4g} {unit} in all"
    items = items_of(system)
    values = [getattr(items[n], column) for n in edit.change.chosen]
    means = [float(system.values(value).mean()) for value in values if value is not None]
    if column in YEARLY_COSTS:  # Existing units have no build cost.
        means = [mean for mean in means if mean] or means
    if not means:
        return "none"
    ends = dict.fromkeys(
        f"{end:,.0f}" if abs(end) >= 1000 else f"{end:.4g}" for end in (min(means), max(means))
    )
    on_average = " on average" * any(isinstance(value, str) for value in values)
    return f"{' to '.join(ends)} {unit}".strip() + on_average


def in_words(edit: Edit, before: System, after: System) -> str:
    old, new = (amount_in_words(edit, system) for system in (before, after))
    return f"{subject_in_words(edit)} is {new}" + f" in place of {old}" * (old != new)
