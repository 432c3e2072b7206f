"""A whole network as the tables of a case."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....model.system import HOURS_PER_LEAP_YEAR, HOURS_PER_YEAR
from ...errors import InputError
from . import branches, generators, stores
from .audit import audit
from .reading import Asset, Tables, assets

_ELECTRIC = re.compile(r"(?i)|ac|dc|.*(elec|voltage).*")


@dataclass(frozen=True)
class Translation:
    tables: Tables
    co2_cap_t_yr: float | None
    electric_zones: list[str]
    peak_mw: float


def translate(network: Any, source: str) -> Translation:
    _refuse_other_shapes(network, source)
    weights, steps = network.snapshot_weightings, len(network.snapshots)
    step_h = float(weights["stores"].mean())
    hour_weight = (
        step_h if round(steps * step_h, 6) == HOURS_PER_LEAP_YEAR else HOURS_PER_YEAR / steps
    )
    tables = Tables(step_h, hour_weight, weights.mean().to_dict())
    uneven = weights.columns[weights.max() - weights.min() > 1e-9 * weights.max()]
    tables.differences.add("Snapshot weighting", uneven, "uneven weights")
    audit(network, tables.differences)

    kinds = ("loads", "generators", "storage_units", "stores", "links")
    loads, units, reservoirs, tanks, links = (list(assets(network, k, tables)) for k in kinds)
    wires = _wires(network, tables)
    _refuse_unknown_buses(network, [*loads, *units, *reservoirs, *tanks, *links, *wires], source)
    for link in filter(branches.has_more_ports, links):
        link.differs("more than two ports")
    links = [link for link in links if not branches.has_more_ports(link)]
    demands_mw = {bus: mw for bus, mw in generators.demands_mw(loads).items() if mw.any()}
    if not demands_mw:
        raise InputError(f"{source}: has no load")
    peak_mw = float(np.abs(np.sum(list(demands_mw.values()), axis=0)).max())
    busy = [
        *demands_mw,
        *(u["bus"] for u in reservoirs),
        *(w[f"bus{n}"] for w in wires for n in "01"),
    ]
    plants = stores.find_plants(tanks, links, units, busy)
    inside = {plant.store["bus"] for plant in plants}

    carriers = {bus: str(c) for bus, c in network.buses["carrier"].items() if bus not in inside}
    for bus in carriers:
        demand_mw = demands_mw.get(bus, np.zeros(1))
        demand = (
            tables.column(f"{bus} demand", np.maximum(demand_mw, 0)) if bus in demands_mw else None
        )
        tables.zone_of[bus] = tables.add("zones", bus, {"demand": demand})
        generators.add_negative_demand(tables.zone_of[bus], demand_mw, tables)
    co2_of = network.carriers["co2_emissions"].fillna(0).to_dict()
    for unit in (unit for unit in units if unit["bus"] not in inside):
        generators.add_generator(unit, co2_of, peak_mw)
    for reservoir in reservoirs:
        stores.add_storage_unit(reservoir)
    for plant in plants:
        stores.add_plant(plant)
    for tank in (tank for tank in tanks if tank["bus"] not in inside):
        stores.add_bare_store(tank)
    branches.add_wires(wires, carriers)
    for link in (link for link in links if not {link["bus0"], link["bus1"]} & inside):
        branches.add_link(link)

    electric = [bus for bus in carriers if _ELECTRIC.fullmatch(carriers[bus])] or list(carriers)
    for bus in (bus for bus in carriers if bus not in electric):
        what = f"another sector (carrier {carriers[bus]!r})"
        tables.differences.add("Bus", [bus], what, "a zone like any other, but with no LDES")
    zones = [tables.zone_of[bus] for bus in electric]
    return Translation(tables, _co2_cap_t_yr(network, tables), zones, peak_mw)


def _refuse_other_shapes(network: Any, source: str) -> None:
    """These change how every table is indexed, so nothing else can be read."""
    shapes = {
        "scenarios (a stochastic network)": network.has_scenarios,
        "several investment periods": network.has_periods,
    }
    if found := [
        f"{source}: has {shape}; no approximation" for shape, has in shapes.items() if has
    ]:
        raise InputError(found)
    if not (network.snapshot_weightings > 0).all(axis=None):
        raise InputError(f"{source}: has snapshot weights that are not above 0; no approximation")


def _refuse_unknown_buses(network: Any, everything: list[Asset], source: str) -> None:
    unknown = [
        f"{source}: {asset.component.name} {asset.name!r}, {port}: {asset[port]!r} is not a bus"
        for asset in everything
        for port in ("bus", "bus0", "bus1")
        if port in asset.static and asset[port] not in network.buses.index
    ]
    if unknown:
        raise InputError(unknown[:10])


def _wires(network: Any, tables: Tables) -> list[Asset]:
    """With their standard types applied, but the caller's network left as it was."""
    components = [network.components[name] for name in ("lines", "transformers")]
    before = [component.static.copy() for component in components]
    try:
        network.calculate_dependent_values()
        wires = [w for name in ("lines", "transformers") for w in assets(network, name, tables)]
    finally:
        for component, static in zip(components, before, strict=True):
            component.static = static
    for wire in wires:
        if wire.static.get("phase_shift"):  # A standard type may bring one.
            wire.differs("phase_shift", "left out")
    return wires


def _co2_cap_t_yr(network: Any, tables: Tables) -> float | None:
    caps = []
    for name, rule in network.global_constraints.iterrows():
        is_co2 = (rule["type"], rule["carrier_attribute"]) == ("primary_energy", "co2_emissions")
        if not is_co2 or rule["sense"] == ">=" or rule["constant"] < 0:
            what = "{type} on {carrier_attribute} {sense} {constant:g}".format(**rule)
            tables.differences.add("GlobalConstraint", [name], what, "left out")
            continue
        if rule["sense"] == "==":
            tables.differences.add("GlobalConstraint", [name], "emissions fixed", "a cap")
        caps.append(float(rule["constant"]) * tables.energy_a_year)
    return min(filter(np.isfinite, caps), default=None)
