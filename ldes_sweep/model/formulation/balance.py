"""What each zone, and the whole system, must meet in each hour."""

from typing import Any

from .capacity import decided
from .derived import GIVEN_RESERVE, sheddable_of
from .lines import net_import_mw
from .variables import Expression, Model, at_hour


def power_balance(m: Model, *at: Any) -> Expression:
    """Equation (2), in each zone: supply meets demand and charging, or a penalty is paid."""
    node, t = at[0] if m.zone_named else "", at[-1]
    node_of = m.problem.system.node_of
    stores = [pool.name for pool in m.store_named.values() if node_of(pool.like) == node]
    supply_mw = sum(at_hour(m, share, t) * m.output_mw[b, t] for b, share in m.ports_at[node])
    supply_mw += sum(m.discharge_mw[h, t] - m.charge_mw[h, t] for h in stores)
    supply_mw += net_import_mw(m, node, t) + m.unserved_mw[at] - m.surplus_mw[at]
    return supply_mw - _demand_mw(m, node, t) == 0


def unserved_limit(m: Model, *at: Any) -> Expression:
    """A zone can shed no more than its own demand, or it would act as a plant for others."""
    return m.unserved_mw[at] <= _sheddable_mw(m, at[0] if m.zone_named else "", at[-1])


def shedding_limit(m: Model, node: str, t: int) -> Expression:
    """What a zone's shedding units give is unserved too, and so counts against the same limit."""
    shed_mw = sum(
        m.output_mw[b, t]
        for b, block in m.block_named.items()
        if block.like.kind == "shedding" and m.problem.system.node_of(block.like) == node
    )
    return unserved_mw(m, node, t) + shed_mw <= _sheddable_mw(m, node, t)


def reserve_requirement(m: Model, t: int) -> Expression:
    """Equation (4): reserve covers what is required, or the shortage is penalised."""
    needing = (unit for unit in m.problem.system.generators if unit.reserve_need)
    needed_mw = sum(unit.reserve_need * unit.size_mw(decided(m)) for unit in needing)
    # With variables on the right, Pyomo would turn the row round, and its price with it.
    held_mw = _reserve_mw(m, "", t) + m.reserve_shortage_mw[t]
    return held_mw - needed_mw >= at_hour(m, GIVEN_RESERVE, t)


def reserve_balance(m: Model, zone: str, t: int) -> Expression:
    """A zone of another carrier passes on no more reserve than it holds or receives."""
    sent_mw = sum(m.line_reserve_mw[a, t] for a, arc in m.arc_named.items() if arc.start == zone)
    return _reserve_mw(m, zone, t) - sent_mw >= 0


def _reserve_mw(m: Model, area: str, t: int) -> Expression:
    """What is held in a reserve area, and what arrives there from other carriers."""
    system = m.problem.system
    pools, stores = m.reserve_pool_named.items(), m.store_named.items()
    return (
        sum(m.reserve_mw[k, t] for k, pool in pools if system.reserve_area(pool.like.zone) == area)
        + sum(
            m.store_reserve_mw[h, t] for h, s in stores if system.reserve_area(s.like.zone) == area
        )
        + sum(
            at_hour(m, arc.kept_share, t) * m.line_reserve_mw[a, t]
            for a, arc in m.arc_named.items()
            if system.reserve_area(arc.end) == area
        )
    )


def unserved_mw(m: Model, node: str, t: int) -> Expression:
    return m.unserved_mw[node, t] if m.zone_named else m.unserved_mw[t]


def _sheddable_mw(m: Model, node: str, t: int) -> Expression:
    name = sheddable_of(node)
    return at_hour(m, name, t) if name in m.series_named else _demand_mw(m, node, t)


def _demand_mw(m: Model, node: str, t: int) -> Expression:
    if not m.zone_named:
        return m.demand_mw[t]
    zone = m.zone_named[node]
    return zone.demand_scale * at_hour(m, zone.demand or 0, t)
