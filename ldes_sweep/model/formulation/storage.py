"""Operation of existing stores, candidates and the LDES."""

from .capacity import pool_charge_power_mw, pool_energy_mwh, pool_power_mw
from .derived import LENGTH, kept_share_of
from .variables import Expression, Model, at_hour


def state_of_charge(m: Model, h: str, t: int) -> Expression:
    """Equations (6), (7), (8): losses are taken on charging; the first hour follows the last.

    A store with a first charge starts there instead.
    """
    system, store = m.problem.system, m.store_named[h].like
    stored_mw = store.efficiency * m.charge_mw[h, t] - m.discharge_mw[h, t]
    if store.inflow:
        stored_mw += at_hour(m, store.inflow, t) - m.spill_mw[h, t]
    if t == 0 and store.initial_soc_mwh is not None:
        kept_mwh = store.initial_soc_mwh
    else:
        kept_mwh = at_hour(m, kept_share_of(h), t) * m.soc_mwh[h, (t - 1) % system.steps]
    return m.soc_mwh[h, t] == kept_mwh + at_hour(m, LENGTH, t) * stored_mw


def minimum_charge(m: Model, h: str, t: int) -> Expression:
    """Equations (9), (10), left: charge stays above its minimum."""
    return m.soc_mwh[h, t] >= m.store_named[h].min_soc_mwh


def energy_limit(m: Model, h: str, t: int) -> Expression:
    """Equations (9), (10), right: charge fits in the store."""
    pool = m.store_named[h]
    return m.soc_mwh[h, t] <= at_hour(m, pool.like.max_fill, t) * pool_energy_mwh(m, pool)


def charge_limit(m: Model, h: str, t: int) -> Expression:
    """Equations (11), (13): charging is within the store's charging power."""
    return m.charge_mw[h, t] <= pool_charge_power_mw(m, m.store_named[h])


def discharge_limit(m: Model, h: str, t: int) -> Expression:
    """Equations (12), (14) without reserve: a plain bound, which spares most hours the next row."""
    return m.discharge_mw[h, t] <= pool_power_mw(m, m.store_named[h])


def store_headroom(m: Model, h: str, t: int) -> Expression:
    """Equations (12), (14): discharge and reserve share the store's power."""
    return m.discharge_mw[h, t] + m.store_reserve_mw[h, t] <= pool_power_mw(m, m.store_named[h])


def reserve_backed_by_charge(m: Model, h: str, t: int) -> Expression:
    """Equation (15): an hour of reserve can be given without going below the minimum charge."""
    return m.soc_mwh[h, t] - m.store_reserve_mw[h, t] >= m.store_named[h].min_soc_mwh


def spill_limit(m: Model, h: str, t: int) -> Expression:
    """Any of the inflow may be spilled, but nothing that is already stored."""
    return m.spill_mw[h, t] <= at_hour(m, m.store_named[h].like.inflow, t)


def minimum_fill(m: Model, h: str, t: int) -> Expression:
    """Charge stays above a share of the store's energy."""
    return m.soc_mwh[h, t] >= _least_fill_mwh(m, h, t)


def reserve_backed_by_fill(m: Model, h: str, t: int) -> Expression:
    """It would stay there after an hour of reserve, too."""
    return m.soc_mwh[h, t] - m.store_reserve_mw[h, t] >= _least_fill_mwh(m, h, t)


def store_reserve_limit(m: Model, h: str, t: int) -> Expression:
    """Reserve is within a share of the store's power."""
    pool = m.store_named[h]
    return m.store_reserve_mw[h, t] <= pool.like.reserve_factor * pool_power_mw(m, pool)


def _least_fill_mwh(m: Model, h: str, t: int) -> Expression:
    pool = m.store_named[h]
    return at_hour(m, pool.like.min_fill, t) * pool_energy_mwh(m, pool)
