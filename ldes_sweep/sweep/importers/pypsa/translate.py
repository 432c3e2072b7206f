"""A whole network as the tables of a case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....model.components import ELECTRICITY
from ....model.timeline import HOURS_PER_YEAR
from ...errors import InputError
from . import branches, generators, stores
from .audit import audit
from .carriers import zone_carriers
from .constraints import energy_rules, rules_and_cap, write_rule
from .converters import add_converter, is_cable
from .fixed_costs import Span, doubtful_cost
from .reading import CaseTables, Element, assets
from .snapshots import Snapshots
from .tranches import has_tranches


@dataclass(frozen=True)
class Translation:
    tables: CaseTables
    co2_cap_t_yr: float | None
    peak_mw: float


def translate(
    network: Any, source: str, fixed_costs_per: Span | None, period: int | None
) -> Translation:
    if network.has_scenarios:  # They change how every table is indexed, so nothing can be read.
        raise InputError(f"{source}: has scenarios (a stochastic network); no approximation")
    tables = CaseTables(snapshots := Snapshots(network, period, source))
    audit(network, snapshots, tables.differences)
    if network.has_periods:
        tables.remarks.append(
            f"It has what stands in the investment period {snapshots.period}, whose objective "
            "weight is left out of the cost."
            + " That period is solved alone: what is extendable in it is built and paid for in it, "
            "and stores start as at the first snapshot." * (len(network.periods) > 1)
        )
    kinds = ("loads", "generators", "storage_units", "stores", "links", "processes")
    loads, units, reservoirs, tanks, links, processes = (
        list(assets(network, k, tables)) for k in kinds
    )
    links, wires = [*links, *processes], _wires(network, tables)
    _refuse_unknown_buses(network, [*loads, *units, *reservoirs, *tanks, *links, *wires], source)
    if fixed_costs_per == "year":
        tables.fixed_costs_a_year = 1.0
    elif fixed_costs_per is None:
        _refuse_doubtful_costs([*units, *reservoirs, *tanks, *links, *wires], tables, source)
    demands_mw = {bus: mw for bus, mw in generators.demands_mw(loads).items() if mw.any()}
    if not demands_mw:
        raise InputError(f"{source}: has no load")
    peak_mw = float(np.abs(np.sum(list(demands_mw.values()), axis=0)).max())
    tables.unlimited_mw = _unlimited_mw(peak_mw, [*units, *reservoirs, *links])
    tables.curves = sum(map(has_tranches, units))
    rules, cap_t_yr = rules_and_cap(network, [*units, *reservoirs, *tanks, *links, *wires], tables)
    for unit in units if len(network.periods) > 1 else ():
        if any(energy_rules([unit])):
            unit.differs("a limit on its energy over all periods", "this period may use all of it")
    counted = (element for rule in rules for element in rule.factors)
    busy = [
        *demands_mw,
        *(u["bus"] for u in reservoirs),
        *(w[f"bus{n}"] for w in wires for n in "01"),
        *(e.static.get(port) for e in counted for port in ("bus", "bus0", "bus1")),
    ]
    plants = stores.find_plants(tanks, links, units, busy)
    inside = {plant.store["bus"] for plant in plants}

    carriers = {bus: str(c) for bus, c in network.buses["carrier"].items() if bus not in inside}
    zones = zone_carriers(carriers, demands_mw, wires, links, tables)
    electric = {bus for bus in zones if zones[bus] == ELECTRICITY}
    for bus, carrier in zones.items():
        demand_mw = demands_mw.get(bus, np.zeros(1))
        origin, demand = f"Bus {bus!r}", None
        if bus in demands_mw:
            demand = tables.column(
                f"{bus} demand", np.maximum(demand_mw, 0), f"The load at {origin}"
            )
        tables.zone_of[bus] = tables.add(
            "zones", bus, {"demand": demand, "carrier": carrier}, origin
        )
        generators.add_negative_demand(tables.zone_of[bus], origin, demand_mw, tables)
    co2_of = network.carriers["co2_emissions"].fillna(0).to_dict()
    for unit in (unit for unit in units if unit["bus"] not in inside):
        generators.add_generator(unit, co2_of)
    for reservoir in reservoirs:
        stores.add_storage_unit(reservoir)
    for plant in plants:
        stores.add_plant(plant)
    for tank in (tank for tank in tanks if tank["bus"] not in inside):
        stores.add_bare_store(tank)
    branches.add_wires(wires, carriers)
    for link in (link for link in links if not {link["bus0"], link["bus1"]} & inside):
        (branches.add_cable if is_cable(link, electric) else add_converter)(link)
    for rule in (*rules, *energy_rules(units)):
        write_rule(rule, tables)

    if any(row["kind"] == "shedding" for row in tables.rows["generators"]):
        tables.remarks.append(
            "A bus sheds at most its own load. PyPSA lets it shed more, which can cost less. As "
            "in PyPSA, shedding may meet a CO2 cap; shed_to_meet_cap in case.yaml changes that."
        )
    electric_mw = np.abs(sum(mw for bus, mw in demands_mw.items() if bus in electric))
    return Translation(tables, cap_t_yr, float(np.max(electric_mw)) or peak_mw)


def _refuse_doubtful_costs(everything: list[Element], tables: CaseTables, source: str) -> None:
    if doubt := doubtful_cost(everything, tables.snapshots.money_a_year):
        hours = HOURS_PER_YEAR / tables.snapshots.money_a_year
        raise InputError(
            f"{source}: its snapshots weigh {hours:,.6g} hours, but a typical {doubt[0]} of "
            f"{doubt[1]:,.0f} could be a whole year's; give `--fixed-costs-per year` if it is, or "
            f"`--fixed-costs-per snapshots` if it is for those hours, which makes it "
            f"{doubt[1] * tables.snapshots.money_a_year:,.0f} a year"
        )


def _unlimited_mw(peak_mw: float, everything: list[Element]) -> float:
    """Far above the demand, and above every finite size but that of load shedding."""
    sizes = [
        abs(asset["p_nom"] * asset.static.get("sign", 1))
        for asset in everything
        if asset.component.name != "Generator" or not generators.is_shedding(asset)
    ]
    return max(1000 * peak_mw, 10 * max(filter(np.isfinite, sizes), default=0))


def _refuse_unknown_buses(network: Any, everything: list[Element], source: str) -> None:
    unknown = [
        f"{source}: {asset.component.name} {asset.name!r}, {port}: {asset[port]!r} is not a bus"
        for asset in everything
        for port, bus in asset.static.filter(regex=r"^bus\d*$").items()
        if (port in ("bus", "bus0", "bus1") or (isinstance(bus, str) and bus))
        and bus not in network.buses.index
    ]
    if unknown:
        raise InputError(unknown[:10])


def _wires(network: Any, tables: CaseTables) -> list[Element]:
    """With their standard types applied. It notes all carriers, and changes no network."""
    before = [(component, component.static) for component in network.components.values()]
    try:
        for component, static in before:
            component.static = static.copy()
        network.calculate_dependent_values()
        for component, _ in before:
            carriers = component.static.get("carrier", {}).items()
            tables.carrier_of |= {(component.name, name): carrier for name, carrier in carriers}
        wires = [w for name in ("lines", "transformers") for w in assets(network, name, tables)]
    finally:
        for component, static in before:
            component.static = static
    for wire in wires:
        if wire.static.get("phase_shift"):  # A standard type may bring one.
            wire.differs("phase_shift (a phase shift)", "left out")
    return wires
