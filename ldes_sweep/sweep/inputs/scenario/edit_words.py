"""A variant's edits as a reader of the report meets them, with the values before and after."""

from ....model.components import COLUMNS, YEARLY_COSTS
from ....model.editing import items_of
from ....model.spec import Spec
from ....model.system import DEMAND, System
from .edits import Edit


def subject_in_words(edit: Edit) -> str:
    column, picks = edit.change.column, edit.picks
    words = (
        "demand"
        if column == DEMAND
        else COLUMNS.get(column, Spec()).label or column.replace("_", " ")
    )
    return f"{words} {'' if picks.startswith('in zone') else 'of '}{picks}" if picks else words


def amount_in_words(edit: Edit, system: System) -> str:
    """Of the edited column in this system: one value, or its range among the units."""
    column = edit.change.column
    if column == DEMAND:
        return f"{system.demand_mwh_yr / 1e6:,.4g} TWh a year in all"
    unit = COLUMNS.get(column, Spec()).unit.replace("$", system.currency or "$")
    items = items_of(system)
    values = [items[n].columns[column] for n in edit.change.chosen]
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
