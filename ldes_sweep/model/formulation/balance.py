"""What the whole system must meet in each hour."""

from .variables import Expression, Model


def power_balance(m: Model, t: int) -> Expression:
    """Equation (2): supply meets demand and charging, or the imbalance is penalised."""
    generation = sum(m.output_mw[b, t] for b in m.blocks)
    storage = sum(m.discharge_mw[h, t] - m.charge_mw[h, t] for h in m.stores)
    return generation + storage + m.unserved_mw[t] - m.surplus_mw[t] == m.demand_mw[t]


def reserve_requirement(m: Model, t: int) -> Expression:
    """Equation (4): reserve covers a share of demand, or the shortage is penalised."""
    generators = sum(m.reserve_mw[k, t] for k in m.reserve_pools)
    stores = sum(m.store_reserve_mw[h, t] for h in m.stores)
    required_mw = m.problem.system.reserve_fraction * m.demand_mw[t]
    return generators + stores + m.reserve_shortage_mw[t] >= required_mw
