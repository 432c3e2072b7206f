"""Warn of a variant's `set` or `scale` that can have no effect."""

from collections.abc import Sequence

from ....model.derating import OF_HISTORIES
from ....model.editing import assembled
from ....model.essentials import essential
from ....model.identity import Identity
from ....model.policy import Policy
from ....model.problem import Problem
from ....model.settings import Settings
from ....model.system import DEMAND, System
from ..case.case import Case
from .edits import Edit


def warn_of_idle_edits(
    edits: list[Edit], case: Case, system: System, policies: Sequence[Policy]
) -> None:
    """Each is judged with the others applied, since one may set what the next one scales."""

    def edited(skipped: Edit | None, tried: Edit, value: float) -> System:
        items, series = case.items, dict(system.series)
        for edit in (edit for edit in edits if edit is not skipped):
            items = edit.applied(value if edit is tried else max(edit.values), items, series)
        return assembled(system, items, series)

    def tables(own: System) -> object:
        return own.units, own.zones, own.lines

    def names(own: System) -> list[str]:
        return [Identity(essential(Problem(own, p)), Settings()).name() for p in policies]

    for edit in edits if case.fleet_is_whole else ():
        values = [value for value in edit.values if not (edit.change.is_factor and value == 1)]
        if edit.change.column == DEMAND or not values:
            continue
        before = edited(edit, edit, 0)
        after = [edited(None, edit, value) for value in {min(values), max(values)}]
        if all(tables(own) == tables(before) for own in after):
            state = "blank or 0" if edit.change.is_factor else "that value already"
            why = f"{edit.subject} is {state}"
        elif edit.change.column in OF_HISTORIES:
            continue
        elif all(names(own) == names(before) for own in after):
            why = f"{edit.subject} counts only for what is built or kept, and none of it is"
        else:
            continue
        edit.entry.findings.warn("idle_edit", edit.entry.where, f"changes nothing, since {why}")
