"""Storage units, and Stores alone or between two Links.

Our stored energy is what can be delivered, so a discharging efficiency rescales all that is inside.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .generators import shedding_price
from .reading import Asset, Row, Size

_SHORTEST_H = 1e-6


@dataclass(frozen=True)
class Plant:
    """A Store on a bus of its own, with the Links that fill and empty it."""

    store: Asset
    charger: Asset
    discharger: Asset


def find_plants(
    stores: list[Asset], links: list[Asset], generators: list[Asset], busy: Iterable[str]
) -> list[Plant]:
    """`busy` has the buses with a load, a line or a storage unit."""
    busy, plants = set(busy), list[Plant]()
    for store in stores:
        bus = store["bus"]
        chargers, dischargers = ([k for k in links if k[end] == bus] for end in ("bus1", "bus0"))
        counts = len(chargers), len(dischargers), sum(other["bus"] == bus for other in stores)
        if bus in busy or counts != (1, 1, 1) or chargers[0]["bus0"] != dischargers[0]["bus1"]:
            continue
        # Shedding on the store's own bus is never better than shedding where the load is.
        outside = (shedding_price(g) for g in generators if g["bus"] == chargers[0]["bus0"])
        least = min(filter(None, outside), default=math.inf)
        is_one_way = not any(link.series("p_min_pu").any() for link in (*chargers, *dischargers))
        is_taken = any(plant.store["bus"] == chargers[0]["bus0"] for plant in plants)
        inside = [shedding_price(g) or 0 for g in generators if g["bus"] == bus]
        if is_one_way and not is_taken and all(price >= 0.999 * least for price in inside):
            plants.append(Plant(store, *chargers, *dischargers))
    return plants


def add_storage_unit(unit: Asset) -> None:
    most, least = unit.constant("p_max_pu"), unit.constant("p_min_pu")
    filling, emptying = unit.constant("efficiency_store"), unit.constant("efficiency_dispatch")
    size = unit.size("p_nom", most)
    if not (size.standing or size.growth):
        return None
    if least > 0 or most < 0 or filling * emptying > 1 or emptying <= 0:
        return unit.differs("a least dispatch above 0, or an efficiency outside 0 to 1")
    if least and not filling:
        unit.differs("charging that stores nothing", "it cannot charge")
    row = _common(unit, unit["bus"], "cyclic_state_of_charge") | {
        "duration_h": max(unit["max_hours"] * emptying / most, _SHORTEST_H),
        "efficiency": filling * emptying or 1,
        "charge_ratio": -least / most if filling else 0,
        "variable_cost_per_mwh": unit.tables.hourly(
            f"{unit.name} cost", unit.series("marginal_cost")
        ),
    }
    if (inflow := unit.series("inflow")).min() < 0:
        unit.differs("negative inflow", "taken as 0")
    if inflow.max() > 0:
        row["inflow"] = unit.tables.column(f"{unit.name} inflow", np.maximum(inflow, 0) * emptying)
    return _add_sized(unit, row, size)


def add_bare_store(store: Asset) -> None:
    """With no Links its power is unlimited, which is the same as filling in one step."""
    tables, cost = store.tables, store.series("marginal_cost")
    row = _common(store, store["bus"], "e_cyclic") | {
        "duration_h": tables.step_h,
        "efficiency": 1,
        "variable_cost_per_mwh": tables.hourly(f"{store.name} cost", cost),
        "charge_variable_cost_per_mwh": tables.hourly(f"{store.name} charging cost", -cost),
    }
    _add_sized(store, row, store.size("e_nom", _usable_share(store) / tables.step_h))


def add_plant(plant: Plant) -> None:
    store, charger, discharger, tables = (
        plant.store,
        plant.charger,
        plant.discharger,
        plant.store.tables,
    )
    filling, emptying = charger.constant("efficiency"), discharger.constant("efficiency")
    if not 0 < filling * emptying <= 1:
        return store.differs("a round-trip efficiency outside 0 to 1")
    power = discharger.size("p_nom", discharger.constant("p_max_pu") * emptying)
    energy = store.size("e_nom", _usable_share(store) * emptying)
    charging = charger.size("p_nom", charger.constant("p_max_pu"))
    own_cost = store.series("marginal_cost")  # On its net output, so filling earns it.
    costs = {
        "variable_cost_per_mwh": (discharger.series("marginal_cost") + own_cost) / emptying,
        "charge_variable_cost_per_mwh": charger.series("marginal_cost") - own_cost * filling,
    }
    row = _common(store, charger["bus0"], "e_cyclic") | {"efficiency": filling * emptying}
    row |= {name: tables.hourly(f"{store.name} {name}", cost) for name, cost in costs.items()}
    sizes = power, energy, charging
    grows = any(size.growth for size in sizes)
    if grows and not all(size.growth for size in sizes):
        return store.differs("only some of the Store and its two Links are extendable")
    if grows and math.isfinite(min(energy.growth, charging.growth)):
        store.differs("a limit on its energy or its charging power", "left out")
    if grows and any(size.standing for size in sizes):
        store.differs("extendable from a minimum", "the old and the new part run as two stores")
    if all(size.standing for size in sizes):
        shape = {
            "duration_h": energy.standing / power.standing,
            "charge_ratio": charging.standing / power.standing,
        }
        tables.add(
            "storage", store.name, row | shape | {"status": "existing", "power_mw": power.standing}
        )
    if grows:
        row |= {
            "status": "candidate",
            "power_mw": power.growth,
            "duration_h": 0,
            "max_duration_h": math.inf,
            "power_cost_per_mw_yr": power.cost_per_yr,
            "energy_cost_per_mwh_yr": energy.cost_per_yr,
            "charge_power_cost_per_mw_yr": charging.cost_per_yr,
        }
        tables.add("storage", f"{store.name} new" if power.standing else store.name, row)
    return None


def _common(unit: Asset, bus: str, cyclic: str) -> Row:
    if not unit[cyclic]:
        unit.differs(f"not cyclic ({cyclic} is false)", "it ends as full as it starts")
    row: Row = {"technology": unit.technology, "zone": unit.tables.zone_of[bus]}
    return row | {"self_discharge_per_h": unit.constant("standing_loss")}


def _usable_share(store: Asset) -> float:
    least = store.constant("e_min_pu")
    if least and store.constant("standing_loss"):
        store.differs("e_min_pu with a standing loss", "only the usable charge has losses")
    return store.constant("e_max_pu") - least


def _add_sized(unit: Asset, row: Row, size: Size) -> None:
    is_whole = "inflow" in row  # Two stores could not share one river.
    if size.standing and not (size.growth and is_whole):
        unit.tables.add(
            "storage", unit.name, row | {"status": "existing", "power_mw": size.standing}
        )
    if size.growth:
        row |= {
            "status": "candidate",
            "power_mw": size.growth,
            "power_cost_per_mw_yr": size.cost_per_yr,
        }
        name = f"{unit.name} new" if size.standing and not is_whole else unit.name
        unit.tables.add("storage", name, row | {"initial_power_mw": size.standing * is_whole})
