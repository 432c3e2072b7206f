"""Values that are allowed alone, but not beside the others. Each comes as a column and a reason."""

import math
import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from .components import Item
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .components.zone import Zone
from .network import arcs, reachable
from .system import ELECTRICITY, System

Faults: TypeAlias = Iterator[tuple[str, str]]

_ROUNDING = 1e-9
_MEANS_ELECTRICITY = re.compile(
    r"[ad]c|hv[ad]c|power|grid|el|e\w?l\w?[ck](?!tro[lf])[a-z]*|\w*voltage"
)


def within_row(item: Item) -> Faults:
    if isinstance(item, Generator):
        yield from _generator(item)
    elif isinstance(item, Store):
        yield from _store(item)
    elif isinstance(item, Line):
        yield from _line(item)
    else:
        yield from _zone(item)


def within_system(system: System) -> Iterator[tuple[Item, str, str]]:
    """Those that show only beside the hourly series or the network."""
    for unit in system.generators:
        if unit.min_output and unit.capacity_mw > 0:
            yield from ((unit, *fault) for fault in _minimum_output(system, unit))
    for store in system.stores:
        if store.min_soc_mwh and store.self_discharge_per_h and not _holds_minimum(system, store):
            what = "cannot be held: self-discharge takes more than charging and inflow can replace"
            yield store, "min_soc_mwh", what
    for zone in _unsupplied(system):
        what = "has demand, but no generator or inflow, and no line that could bring it power"
        yield zone, "name", f"{zone.name!r} {what}"


def _generator(unit: Generator) -> Faults:
    for column in ("ramp_up", "ramp_down"):
        if unit.kind != "firm" and (ramp := getattr(unit, column)) < 1:
            yield column, f"is {ramp:g}, but only firm units have ramp limits; leave it blank"
    if unit.capacity_mw == math.inf and unit.status == "existing":
        yield "capacity_mw", "is inf, which only a candidate's build limit may be"
    elif unit.capacity_mw == math.inf and unit.co2_t_per_mwh < 0:
        yield "capacity_mw", "is inf, but a unit that removes CO2 needs a finite limit"
    if unit.kind in ("export", "shedding"):
        noun = "an export" if unit.kind == "export" else "shedding"
        if unit.status != "existing":
            yield "status", f"must be existing for {noun}"
        own = ("fixed_om_per_mw_yr", "min_output") if unit.kind == "shedding" else ()
        for column in ("reserve_factor", "co2_t_per_mwh", *own):
            if getattr(unit, column):
                yield column, f"must be blank or 0 for {noun}"


def _store(unit: Store) -> Faults:
    if unit.status == "existing":
        if unit.power_mw == math.inf:
            yield "power_mw", "is inf, which only a candidate's build limit may be"
        unchanged = {
            "initial_power_mw": (0, unit.power_mw),
            "max_duration_h": (None, unit.duration_h),
            "charge_power_cost_per_mw_yr": (None, 0),
        }
        for column, harmless in unchanged.items():
            if (value := getattr(unit, column)) not in harmless:
                yield column, f"is {value:g}, but is only for candidates"
    if unit.max_duration_h is not None and unit.max_duration_h < unit.duration_h:
        yield "max_duration_h", f"{unit.max_duration_h:g} is below duration_h, {unit.duration_h:g}"
    elif unit.duration_h == 0 and not unit.chooses_energy:
        yield "duration_h", "must be above 0, except on a candidate with a max_duration_h"
    if unit.min_soc_mwh > (energy_mwh := unit.initial_mw * unit.duration_h):
        power = "power_mw" if unit.status == "existing" else "initial_power_mw"
        limit = f"{energy_mwh:g} MWh ({power} x duration_h)"
        yield "min_soc_mwh", f"{unit.min_soc_mwh:g} is above the store's capacity of {limit}"


def _line(line: Line) -> Faults:
    if line.from_zone == line.to_zone:
        yield "to_zone", f"is {line.to_zone!r}, as is from_zone; a line must join two zones"
    if line.one_way and line.reverse_capacity_mw:
        yield "reverse_capacity_mw", f"is {line.reverse_capacity_mw:g}, but the line is one_way"
    if line.reactance is not None and line.loss:
        yield "loss", f"is {line.loss:g}, but a line with a reactance has no loss"


def _zone(zone: Zone) -> Faults:
    if zone.demand is None and zone.demand_scale not in (0, 1):
        yield (
            "demand",
            f"is blank, but demand_scale is {zone.demand_scale:g}; name an hourly column",
        )
    if zone.carrier not in (None, ELECTRICITY) and _MEANS_ELECTRICITY.fullmatch(zone.carrier or ""):
        what = f"would count as another carrier; if it is electricity, write {ELECTRICITY}"
        yield "carrier", f"{zone.carrier!r} {what}"


def _minimum_output(system: System, unit: Generator) -> Faults:
    least = system.least_share(unit)
    if unit.has_ramp_limit:
        least = system.within_ramps(unit, least)
        if len(rows := np.flatnonzero(least > system.values(unit.availability) + _ROUNDING)):
            what = f"the ramps would keep output above what is available in step {rows[0] + 1}"
            yield "min_output", f"cannot be met: {what}"
    needed_mwh_yr = least.any() and system.hour_weight * float(least.sum()) * unit.capacity_mw
    if needed_mwh_yr > unit.max_energy_mwh_yr * (1 + _ROUNDING):
        what = f"at full capacity, but max_energy_mwh_yr is {unit.max_energy_mwh_yr:,.0f}"
        yield "min_output", f"needs {needed_mwh_yr:,.0f} MWh a year {what}"


def _holds_minimum(system: System, store: Store) -> bool:
    """Fill the store as it first stands, as fast as it can be, and see how low it gets."""
    kept, full_mwh = system.kept_share(store), store.initial_mw * store.duration_h
    charge_mw = store.efficiency * store.charge_ratio * store.initial_mw
    gains_mwh = system.step_h * (charge_mw + system.values(store.inflow or 0.0))
    # One pass gives the highest charge that a whole cycle can return to; the next starts there.
    capped_mwh, uncapped_mwh = full_mwh, 0.0
    for gain_mwh in gains_mwh:
        capped_mwh = min(full_mwh, kept * capped_mwh + gain_mwh)
        uncapped_mwh = kept * uncapped_mwh + gain_mwh
    charge_mwh = min(capped_mwh, uncapped_mwh / max(1 - kept**system.steps, 1e-300))
    for gain_mwh in gains_mwh:
        charge_mwh = min(full_mwh, kept * charge_mwh + gain_mwh)
        if charge_mwh < store.min_soc_mwh * (1 - _ROUNDING):
            return False
    return True


def _unsupplied(system: System) -> list[Zone]:
    sources = [u.zone for u in system.generators if u.kind != "export" and u.capacity_mw > 0]
    sources += [store.zone for store in system.stores if store.inflow]
    supplied = reachable(sources, arcs(system.lines))
    return [z for z in system.zones if z.name not in supplied and system.zone_demand_mw(z).any()]
