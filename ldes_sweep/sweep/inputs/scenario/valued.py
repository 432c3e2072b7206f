"""The units that a scenario's `value` names, and what is odd about valuing them."""

from dataclasses import replace

from ....model.assets import Valued
from ....model.contradictions import within_system
from ....model.economics import MW_PER_GW
from ....model.editing import sorted_out
from ....model.sure_shortfalls import absorbed_mw
from ....model.system import System
from ...findings import choices, quoted
from ..case.case import Case
from ..reading.entry import Entry
from ..reading.text import keyword


def read_valued(entry: Entry, case: Case) -> tuple[Valued, ...]:
    """One asset, or none if its names are wrong."""
    units = case.equipment
    new = [u.name for u in units if u.is_candidate]
    names, items = set(), entry.filled()
    for item in items:
        name = item.text()
        found = [unit for unit in units if unit.name == name]
        found = found or [unit for unit in units if keyword(unit.name) == keyword(name)]
        if len(found) > 1:
            item.error(f"{quoted(name)} names {len(found)} units or lines; rename one")
        elif found and found[0].name not in new:
            item.error(f"{quoted(name)} is existing, and only a candidate or a line can be valued")
        elif found and found[0].name in names:
            item.error(f"{quoted(name)} is repeated; give it once")
        elif found:
            names.add(found[0].name)
        elif case.fleet_is_whole:
            options = choices(name, new, "candidates and lines")
            item.error(f"{quoted(name)} matches no unit; {options}")
    return (Valued(0.0, tuple(sorted(names))),) if items and len(names) == len(items) else ()


def check_valued(entry: Entry, asset: Valued, system: System, largest_gw: float) -> None:
    units, largest_mw = asset.units(system), largest_gw * MW_PER_GW
    if len({unit.investment_per_mw_yr for unit in units}) > 1:
        what = "differ in investment cost, which their placing ignores; there is no target `case`"
        entry.findings.warn("unequal_costs", entry.where, f"the units of {asset.name} {what}")
    for store in sorted_out(units).stores:
        if (store.initial_soc_mwh or 0) > store.initial_mw * store.duration_h:
            entry.error(f"{store.name} has an initial_soc_mwh, which a small size could not hold")
        others = ["energy"] * store.chooses_energy + ["charging power"] * store.chooses_charge_power
        if others:
            entry.findings.warn(
                "partial_price",
                entry.where,
                f"a price per kW of {store.name} is for its discharging power alone; its "
                f"{' and '.join(others)} {'are' if others[1:] else 'is'} chosen, and paid for "
                "besides at the case's costs",
            )
    plants = list(sorted_out(units).generators)
    if len(plants) < len(units):
        return
    sized = [replace(unit, capacity_mw=largest_mw / len(plants)) for unit in plants]
    for unit, column, what in within_system(replace(system, generators=tuple(sized), stores=())):
        if unit in sized:
            entry.error(f"for {column} of {unit.name} at {largest_gw:g} GW, it {what}")
    if largest_mw > (most_mw := max(absorbed_mw(system, plants))):
        entry.findings.warn(
            "forced_surplus",
            entry.where,
            f"above {most_mw / MW_PER_GW:.3g} GW, {asset.name} must give more in a year than all "
            f"demand and exports can take, but the range reaches {largest_gw:g} GW. What stores "
            "and lines cannot waste of the rest is penalised as surplus",
        )
