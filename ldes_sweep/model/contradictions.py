"""Values that are allowed in their row, but not beside the hourly series or the network."""

from collections.abc import Iterator

import numpy as np

from .arrays import Floats
from .components import Item
from .components.component import Faults
from .components.generator import Generator
from .components.store import Store
from .components.zone import Zone
from .derating import derated
from .network import arcs, reachable
from .system import System

_ROUNDING = 1e-9


def within_system(system: System) -> Iterator[tuple[Item, str, str]]:
    """Each with its column, and the reason."""
    planned = derated(system)
    for unit in planned.generators:
        if unit.min_output and unit.capacity_mw > 0:
            yield from ((unit, *fault) for fault in _minimum_output(planned, unit))
    for store in system.stores:
        yield from ((store, *fault) for fault in _fill(system, store))
    for zone in _unsupplied(system):
        what = "has demand, but no generator or inflow, and no line or converter to supply it"
        yield zone, "name", f"{zone.name!r} {what}"


def short_repairs(system: System) -> Iterator[tuple[Item, str, str]]:
    """A history of outages cannot hold one that is shorter than a step."""
    step_h = system.timeline.length_h.max()
    for unit in system.generators:
        if (repair_h := unit.mean_repair_h) and repair_h < step_h * (1 - _ROUNDING):
            what = f"of {unit.name!r} is shorter than a step of {step_h:g} h"
            yield unit, "mean_repair_h", f"{repair_h:g} {what}"


def _minimum_output(system: System, unit: Generator) -> Faults:
    least = system.least_share(unit)
    if unit.has_ramp_limit:
        least = system.within_ramps(unit, least)
        if len(rows := np.flatnonzero(least > system.values(unit.availability) + _ROUNDING)):
            what = f"the ramps would keep output above what is available in step {rows[0] + 1}"
            yield "min_output", f"cannot be met: {what}"
    most_hours = system.timeline.sums(least, system.limited_years).max()
    needed_mwh_yr = float(most_hours) * unit.capacity_mw if most_hours else 0
    if needed_mwh_yr > unit.max_energy_mwh_yr * (1 + _ROUNDING):
        what = f"at full capacity, but max_energy_mwh_yr is {unit.max_energy_mwh_yr:,.0f}"
        yield "min_output", f"needs {needed_mwh_yr:,.0f} MWh a year {what}"


def _fill(system: System, store: Store) -> Faults:
    if not (store.min_soc_mwh or store.min_fill):
        return
    energy_mwh = store.initial_mw * store.duration_h
    column = "min_fill" if store.min_fill else "min_soc_mwh"
    least_mwh, most = system.least_charge_mwh(store, energy_mwh), system.values(store.max_fill)
    is_crossed = system.values(store.min_fill) > most + _ROUNDING
    if len(rows := np.flatnonzero(is_crossed | (least_mwh > most * energy_mwh * (1 + _ROUNDING)))):
        yield column, f"is above max_fill in step {rows[0] + 1}"
    elif not store.has_steady_floor and not _holds(system, store, least_mwh, most * energy_mwh):
        what = "self-discharge takes more than charging and inflow can replace"
        if store.initial_soc_mwh is not None or not store.self_discharge_per_h:
            what = "charging and inflow cannot fill it in time"
        yield column, f"cannot be held: {what}"


def _holds(system: System, store: Store, least_mwh: Floats, most_mwh: Floats) -> bool:
    """Fill the store as it first stands, as fast as it can be, and see how low it gets."""
    charge_mw = store.efficiency * store.charge_ratio * store.initial_mw
    gains_mwh = system.timeline.length_h * (charge_mw + system.values(store.inflow or 0.0))
    kept_shares = system.kept_share(store)
    steps = list(zip(kept_shares.tolist(), gains_mwh.tolist(), most_mwh.tolist(), strict=True))
    if (charge_mwh := store.initial_soc_mwh) is None:
        # One pass gives the highest charge that a whole cycle can return to; the next starts there.
        capped_mwh, uncapped_mwh = float(most_mwh[-1]), 0.0
        for kept, gain_mwh, full_mwh in steps:
            capped_mwh = min(full_mwh, kept * capped_mwh + gain_mwh)
            uncapped_mwh = kept * uncapped_mwh + gain_mwh
        lost_share = 1 - kept_shares.prod()
        charge_mwh = min(capped_mwh, uncapped_mwh / lost_share) if lost_share else capped_mwh
    else:
        steps[0] = (1.0, *steps[0][1:])
    for (kept, gain_mwh, full_mwh), floor_mwh in zip(steps, least_mwh.tolist(), strict=True):
        charge_mwh = min(full_mwh, kept * charge_mwh + gain_mwh)
        if charge_mwh < floor_mwh * (1 - _ROUNDING):
            return False
    return True


def _unsupplied(system: System) -> list[Zone]:
    sources = [u.zone for u in system.generators if u.only_gives and u.capacity_mw > 0]
    sources += [store.zone for store in system.stores if store.inflow or store.initial_soc_mwh]
    supplied = reachable(sources, arcs(system))
    return [z for z in system.zones if z.name not in supplied and system.zone_demand_mw(z).any()]
