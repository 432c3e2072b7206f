"""The objective, in dollars a year."""

from collections.abc import Iterable
from itertools import compress

from .capacity import decided
from .derived import STRETCH
from .variables import Expression, Model, at_hour


def system_cost(m: Model, hours: Iterable[int]) -> Expression:
    """Equation (1): investment, operation and fixed O&M. The asset's investment is left out."""
    operation = sum(_operating_cost(m, t) for t in hours)
    return yearly_cost(m) + m.problem.system.timeline.hour_weight * operation


def yearly_cost(m: Model) -> Expression:
    """The part that follows from the decisions alone."""
    system, ldes = m.problem.system, m.problem.ldes
    own = sum(cost for unit in system.equipment for _, cost in unit.fixed_costs(decided(m)))
    for c, limit in m.problem.size_limits.items():
        own += (limit.penalty or 0) * limit.size_scale * m.size_excess[c]
    return own + (ldes.fixed_om_per_mw_yr * m.ldes_power_mw if ldes else 0)


def _operating_cost(m: Model, t: int) -> Expression:
    running = sum(
        price.factor * at_hour(m, price.per_mwh, t) * m.component(family)[name, t]
        for family, members in m.likes.items()
        for name, like in members.items()
        for price in like.running_costs(m.problem.system.co2_price_per_t)
        if price.family == family and price.per_mwh
    )
    excess = sum(m.problem.limits[c].penalty * m.yearly_excess[c, t] for c in m.soft_limits)
    mean_step_h = m.problem.system.timeline.mean_step_h
    return at_hour(m, STRETCH, t) * (running + _penalties(m, t)) + excess / mean_step_h


def _penalties(m: Model, t: int) -> Expression:
    system = m.problem.system
    places: list[object] = [(zone, t) for zone in m.zones] or [t]
    imbalance_mw = sum(m.surplus_mw[at] for at in places)
    imbalance_mw += sum(m.unserved_mw[at] for at in compress(places, m.problem.is_penalised))
    allowed_mw = sum(m.unserved_mw[at] for at in compress(places, ~m.problem.is_penalised))
    return (
        system.imbalance_cost_per_mwh * imbalance_mw
        + m.problem.policy.tie_break_per_mwh * allowed_mw
        + system.reserve_shortage_cost_per_mwh * m.reserve_shortage_mw[t]
    )
