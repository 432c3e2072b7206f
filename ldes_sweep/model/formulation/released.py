"""Names that users' code knows the Pyomo model's yearly limits by, as views of the one family."""

import pyomo.core as pyo

from ..limits import BUDGET, CO2
from .variables import Model

_OF_THE_CAP = {
    "emitted_t": "yearly_total",
    "co2_excess_t": "yearly_excess",
    "emission_total": "running_total",
    "emission_limit": "yearly_limit",
}
_OF_BUDGETS = {
    "budget_used_mwh": "yearly_total",
    "budget_total": "running_total",
    "budget_limit": "yearly_limit",
}


def add_released_names(m: Model) -> None:
    caps = {name: name for name in m.limits if name == CO2}
    budgets = {name.removeprefix(BUDGET): name for name in m.limits if name.startswith(BUDGET)}
    for index, limits, names in (
        ("caps", caps, _OF_THE_CAP),
        ("budget_groups", budgets, _OF_BUDGETS),
    ):
        m.add_component(index, pyo.Set(initialize=list(limits)))
        for released, name in names.items():
            family = m.component(name)
            members = {(key, t): family[limit, t] for key, limit in limits.items() for t in m.hours}
            m.add_component(released, pyo.Reference(members, ctype=family.ctype))
