"""Storage units, and Stores alone or between two Links.

Our stored energy is what can be delivered, so a discharging efficiency rescales all that is inside.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....model.arrays import Floats
from .generators import has_ramp_limit, is_shedding
from .reading import CaseRow, Element, Size

_SHORTEST_H = 1e-6


@dataclass(frozen=True)
class Plant:
    """A Store on a bus of its own, with the Links that fill and empty it."""

    store: Element
    charger: Element
    discharger: Element


def find_plants(
    stores: list[Element], links: list[Element], generators: list[Element], busy: Iterable[str]
) -> list[Plant]:
    """Those that one store holds exactly. Any other stays a zone with a store and two lines.

    `busy` has the buses with anything else, or with a part that a constraint counts.
    """
    busy, plants = set(busy), list[Plant]()
    for store in stores:
        bus = store["bus"]
        joined = [link for link in links if any(end == bus for end, _ in link.ports)]
        if any(link.component.name != "Link" or len(link.ports) != 2 for link in joined):
            continue
        chargers, dischargers = ([k for k in joined if k[end] == bus] for end in ("bus1", "bus0"))
        counts = len(chargers), len(dischargers), sum(other["bus"] == bus for other in stores)
        if bus in busy or counts != (1, 1, 1) or chargers[0]["bus0"] != dischargers[0]["bus1"]:
            continue
        plant = Plant(store, *chargers, *dischargers)
        is_taken = any(other.store["bus"] == plant.charger["bus0"] for other in plants)
        if not is_taken and _fits_one_store(plant) and _never_sheds_inside(plant, generators):
            plants.append(plant)
    return plants


def _fits_one_store(plant: Plant) -> bool:
    """Its three sizes all stand, or all grow from nothing with a limit on the output at most."""
    links, parts = (plant.charger, plant.discharger), ((plant.store, "e"), (plant.charger, "p"))
    shares = [link.series(name) for link in links for name in ("p_max_pu", "efficiency")]
    shares.append(plant.store.series("e_max_pu"))
    efficiency = math.prod(link.series("efficiency")[0] for link in links)
    if efficiency > 1 or plant.store.series("e_min_pu").any() or _first_charge(plant.store):
        return False
    if any(link.series("p_min_pu").any() or has_ramp_limit(link) for link in links) or any(
        np.ptp(share) or share[0] <= 0 for share in shares
    ):
        return False
    everything = (*parts, (plant.discharger, "p"))
    if not any(part[f"{size}_nom_extendable"] for part, size in everything):
        return all(0 < part[f"{size}_nom"] < math.inf for part, size in everything)
    return all(
        part[f"{size}_nom_extendable"] and part[f"{size}_nom_min"] <= 0 for part, size in everything
    ) and not any(math.isfinite(part[f"{size}_nom_max"]) for part, size in parts)


def _never_sheds_inside(plant: Plant, generators: list[Element]) -> bool:
    """Its bus may have load shedding that ample shedding outside always undercuts."""

    def prices(unit: Element) -> Floats:
        return np.asarray(unit.cost() / unit["sign"])

    ample_mw = plant.store.tables.unlimited_mw / 1000
    outside = [
        prices(unit).max()
        for unit in generators
        if unit["bus"] == plant.charger["bus0"] and is_shedding(unit)
        if unit["p_nom"] * unit["sign"] * unit.series("p_max_pu").min() >= ample_mw
    ]
    least = min(outside, default=math.inf) * plant.discharger.constant("efficiency")
    inside = (unit for unit in generators if unit["bus"] == plant.store["bus"])
    return all(is_shedding(unit) and prices(unit).min() >= least for unit in inside)


def add_storage_unit(unit: Element) -> None:
    most, least = unit.constant("p_max_pu"), unit.constant("p_min_pu")
    filling, emptying = unit.constant("efficiency_store"), unit.constant("efficiency_dispatch")
    size = unit.size("p_nom", most)
    spills = unit.series("spill_cost").any() and unit.series("inflow").any()
    if not (size.standing or size.growth or (spills and most)):
        if not most and least and (unit["p_nom"] or unit["p_nom_extendable"]):
            unit.differs("a p_max_pu of 0, so that it can only charge", "left out")
        return None
    if least > 0 or most < 0 or filling * emptying > 1 or emptying <= 0:
        return unit.differs("a least dispatch above 0, or an efficiency outside 0 to 1")
    if least and not filling:
        unit.differs("charging that stores nothing", "it cannot charge")
    row = _common(unit, unit["bus"], emptying) | {
        "duration_h": max(unit["max_hours"] * emptying / most, _SHORTEST_H),
        "efficiency": filling * emptying or 1,
        "charge_ratio": -least / most if filling else 0,
        "variable_cost_per_mwh": unit.hourly("cost", unit.cost()),
    }
    if (inflow := unit.series("inflow")).min() < 0:
        unit.differs("negative inflow", "taken as 0")
    if inflow.max() > 0:
        row["inflow"] = unit.column("inflow", np.maximum(inflow, 0) * emptying)
        row["spill_cost_per_mwh"] = unit.hourly("spill cost", unit.cost("spill_cost") / emptying)
    return _add_sized(unit, row, size, most, (1 / emptying, filling))


def add_bare_store(store: Element) -> None:
    """With no Links its power is unlimited, which is the same as filling in one step."""
    cost, least, most = store.cost(), store.series("e_min_pu"), store.series("e_max_pu")
    empty, first = min(float(least.min()), 0), _first_charge(store)
    full = float(most.max()) - empty
    if first and not store.is_extendable and store["e_nom"]:  # It may start above its bound.
        full = max(full, first / store["e_nom"] - empty)
    if full <= 0:
        return
    is_free = not (store.capital_cost or store["fom_cost"]) and store["e_nom_max"] == math.inf
    if empty and first is not None and store.is_extendable and is_free:
        store.static["e_nom_extendable"], store.static["e_nom"] = False, math.inf
    if empty and (store.constant("standing_loss") or (first is not None and store.is_extendable)):
        store.differs("e_min_pu below 0, with a standing loss or neither cyclic nor of fixed size")
    hours = float(store.tables.snapshots.length_h.min())
    size = store.size("e_nom", full / hours)
    row = _common(store, store["bus"], 1) | {
        "duration_h": hours,
        "efficiency": 1,
        "variable_cost_per_mwh": store.hourly("cost", cost),
        "charge_variable_cost_per_mwh": store.hourly("charging cost", -cost),
        "min_fill": store.hourly("least fill", (least - empty) / full),
        "max_fill": store.hourly("most fill", (most - empty) / full),
    }
    if first is not None:
        row["initial_soc_mwh"] = first - empty * size.standing * hours / full
    if first and size.growth:
        _add_growing_stock(store, row, store.size("e_nom", full))
    else:
        _add_sized(store, row, size, full / hours, (1, 1))


def _add_growing_stock(store: Element, row: CaseRow, energy: Size) -> None:
    """It may give its first charge at once, whatever is built. So only its energy is chosen."""
    power_mw = store.tables.unlimited_mw
    row |= {
        "status": "candidate",
        "initial_power_mw": power_mw,
        "duration_h": energy.standing / power_mw,
        "power_mw": 1.0,  # So that the longest duration is the most energy that may be added.
        "max_duration_h": max(energy.growth, 2 * energy.standing / power_mw),
        "energy_cost_per_mwh_yr": energy.cost_per_yr + energy.fixed_om_per_yr,
        "fixed_om_per_mw_yr": energy.fixed_om_per_yr * energy.standing / power_mw,
    }
    name = store.add("storage", row)
    store.flows.extend([("energy_mwh", name, 1), ("charge_mwh", name, -1)])


def add_plant(plant: Plant) -> None:
    store, charger, discharger = plant.store, plant.charger, plant.discharger
    filling, emptying = charger.constant("efficiency"), discharger.constant("efficiency")
    power = discharger.size("p_nom", discharger.constant("p_max_pu") * emptying)
    energy = store.size("e_nom", store.constant("e_max_pu") * emptying)
    charging = charger.size("p_nom", charger.constant("p_max_pu"))
    own_cost = store.cost()  # On its net output, so filling earns it.
    costs = {
        "variable_cost_per_mwh": (discharger.cost() + own_cost) / emptying,
        "charge_variable_cost_per_mwh": charger.cost() - own_cost * filling,
    }
    row = _common(store, charger["bus0"], emptying) | {"efficiency": filling * emptying}
    row |= {name: store.hourly(name, cost) for name, cost in costs.items()}
    if power.standing and energy.standing:
        row |= {"status": "existing", "power_mw": power.standing}
        parts = power, energy, charging
        upkeep = sum(size.fixed_om_per_yr * size.standing for size in parts)
        row["fixed_om_per_mw_yr"] = upkeep / power.standing
        row["duration_h"] = energy.standing / power.standing
        store.add("storage", row | {"charge_ratio": charging.standing / power.standing})
    elif power.growth and energy.growth and charging.growth:
        row |= {
            "status": "candidate",
            "power_mw": power.growth,
            "duration_h": 0,
            "max_duration_h": math.inf,
            "power_cost_per_mw_yr": power.cost_per_yr,
            "energy_cost_per_mwh_yr": energy.cost_per_yr + energy.fixed_om_per_yr,
            "charge_power_cost_per_mw_yr": charging.cost_per_yr + charging.fixed_om_per_yr,
            "fixed_om_per_mw_yr": power.fixed_om_per_yr,
        }
        store.add("storage", row)


def _first_charge(unit: Element) -> float | None:
    """None if it is cyclic."""
    is_store = unit.component.name == "Store"
    cyclic = "e_cyclic" if is_store else "cyclic_state_of_charge"
    initial = "e_initial" if is_store else "state_of_charge_initial"
    is_cyclic = unit[cyclic]
    if unit.tables.snapshots.period is not None:
        is_cyclic = unit[f"{cyclic}_per_period"] or (
            is_cyclic and not unit[f"{initial}_per_period"]
        )
    return None if is_cyclic else float(unit[initial])


def _common(unit: Element, bus: str, emptying: float) -> CaseRow:
    first = _first_charge(unit)
    return {
        "technology": unit.technology,
        "zone": unit.tables.zone_of[bus],
        "self_discharge_per_h": unit.constant("standing_loss"),
        "initial_soc_mwh": first and first * emptying,
    }


def _add_sized(
    unit: Element, row: CaseRow, size: Size, scale: float, inside: tuple[float, float]
) -> None:
    """`inside` is what a MWh given takes from its charge, and what a MWh drawn adds."""
    row = row | {"fixed_om_per_mw_yr": size.fixed_om_per_yr}
    is_whole = "inflow" in row or bool(row["initial_soc_mwh"])  # Two could not share those.
    names = []
    if not size.growth or (size.standing and not is_whole):
        names.append(unit.add("storage", row | {"status": "existing", "power_mw": size.standing}))
    if size.growth:
        row |= {
            "status": "candidate",
            "power_mw": size.growth,
            "power_cost_per_mw_yr": size.cost_per_yr,
            "initial_power_mw": size.standing * is_whole,
        }
        names.append(unit.add("storage", row, " new" * bool(names)))
        unit.new.append((names[-1], scale))
    for name in names:
        unit.flows.extend([("energy_mwh", name, inside[0]), ("charge_mwh", name, -inside[1])])
