"""A whole network as the tables of a case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....model.timeline import HOURS_PER_LEAP_YEAR, HOURS_PER_YEAR
from ...errors import InputError
from . import branches, generators, stores
from .audit import audit
from .carriers import zone_carriers
from .fixed_costs import Span, doubtful_cost
from .reading import CaseTables, Element, assets


@dataclass(frozen=True)
class Translation:
    tables: CaseTables
    co2_cap_t_yr: float | None
    peak_mw: float


def translate(network: Any, source: str, fixed_costs_per: Span | None) -> Translation:
    _refuse_other_shapes(network, source)
    weights, steps = network.snapshot_weightings, len(network.snapshots)
    step_h = float(weights["stores"].mean())
    hour_weight = (
        step_h if round(steps * step_h, 6) == HOURS_PER_LEAP_YEAR else HOURS_PER_YEAR / steps
    )
    tables = CaseTables(step_h, hour_weight, weights.mean().to_dict())
    uneven = weights.columns[weights.max() - weights.min() > 1e-9 * weights.max()]
    tables.differences.add("Snapshot weighting", uneven, "uneven weights")
    audit(network, tables.differences)
    if network.has_periods:
        tables.remarks.append(
            f"It has what stands in the investment period {network.periods[0]}, whose objective "
            "weight is left out of the cost."
        )

    kinds = ("loads", "generators", "storage_units", "stores", "links")
    loads, units, reservoirs, tanks, links = (list(assets(network, k, tables)) for k in kinds)
    wires = _wires(network, tables)
    _refuse_unknown_buses(network, [*loads, *units, *reservoirs, *tanks, *links, *wires], source)
    if fixed_costs_per == "year":
        tables.fixed_costs_a_year = 1.0
    elif fixed_costs_per is None:
        _refuse_doubtful_costs([*units, *reservoirs, *tanks, *links, *wires], tables, source)
    for link in filter(branches.has_more_ports, links):
        link.differs("more than two ports")
    links = [link for link in links if not branches.has_more_ports(link)]
    demands_mw = {bus: mw for bus, mw in generators.demands_mw(loads).items() if mw.any()}
    if not demands_mw:
        raise InputError(f"{source}: has no load")
    peak_mw = float(np.abs(np.sum(list(demands_mw.values()), axis=0)).max())
    tables.unlimited_mw = _unlimited_mw(peak_mw, [*units, *reservoirs, *links])
    _apply_bus_limits(network, [*units, *reservoirs, *tanks], tables)
    busy = [
        *demands_mw,
        *(u["bus"] for u in reservoirs),
        *(w[f"bus{n}"] for w in wires for n in "01"),
    ]
    plants = stores.find_plants(tanks, links, units, busy)
    inside = {plant.store["bus"] for plant in plants}

    carriers = {bus: str(c) for bus, c in network.buses["carrier"].items() if bus not in inside}
    for bus, carrier in zone_carriers(carriers, demands_mw, wires, links, tables).items():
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
        branches.add_link(link)

    if any(row["kind"] == "shedding" for row in tables.rows["generators"]):
        tables.remarks.append(
            "A bus sheds at most its own load. PyPSA lets it shed more, which can cost less. As "
            "in PyPSA, shedding may meet a CO2 cap; shed_to_meet_cap in case.yaml changes that."
        )
    return Translation(tables, _co2_cap_t_yr(network, tables), peak_mw)


def _refuse_other_shapes(network: Any, source: str) -> None:
    """These change how every table is indexed, so nothing else can be read."""
    shapes = {
        "scenarios (a stochastic network)": network.has_scenarios,
        "several investment periods": len(network.periods) > 1,
    }
    if found := [
        f"{source}: has {shape}; no approximation" for shape, has in shapes.items() if has
    ]:
        raise InputError(found)
    if not (network.snapshot_weightings > 0).all(axis=None):
        raise InputError(f"{source}: has snapshot weights that are not above 0; no approximation")


def _refuse_doubtful_costs(everything: list[Element], tables: CaseTables, source: str) -> None:
    if doubt := doubtful_cost(everything, tables.money_a_year):
        hours = HOURS_PER_YEAR / tables.money_a_year
        raise InputError(
            f"{source}: its snapshots weigh {hours:,.6g} hours, but a typical {doubt[0]} of "
            f"{doubt[1]:,.0f} could be a whole year's; give `--fixed-costs-per year` if it is, or "
            f"`--fixed-costs-per snapshots` if it is for those hours, which makes it "
            f"{doubt[1] * tables.money_a_year:,.0f} a year"
        )


def _unlimited_mw(peak_mw: float, everything: list[Element]) -> float:
    """Far above the demand, and above every finite size but that of load shedding."""
    sizes = [
        abs(asset["p_nom"] * asset.static.get("sign", 1))
        for asset in everything
        if asset.component.name != "Generator" or not generators.is_shedding(asset)
    ]
    return max(1000 * peak_mw, 10 * max(filter(np.isfinite, sizes), default=0))


def _apply_bus_limits(network: Any, everything: list[Element], tables: CaseTables) -> None:
    """A bus's nom_max_<carrier> and nom_min_<carrier> limit the sum of its extendable units."""
    for column in network.buses.filter(regex="^nom_(min|max)_"):
        end, carrier = column[4:7], column[8:]
        if network.has_periods:
            carrier = carrier.removesuffix(f"_{network.periods[0]}")
        limits = network.buses[column].dropna() if carrier in network.carriers.index else {}
        for bus, limit in limits.items():
            own = [a for a in everything if (a["bus"], a.static["carrier"]) == (bus, carrier)]
            sized = [
                (a, n) for a in own for n in ("p_nom", "e_nom") if a.static.get(f"{n}_extendable")
            ]
            if len(sized) > 1 and np.isfinite(limit):
                tables.differences.add("Bus", [bus], f"{column} over several units", "left out")
            elif sized:
                asset, key = sized[0][0], f"{sized[0][1]}_{end}"
                asset.static[key] = (np.fmin if end == "max" else np.fmax)(asset[key], limit)


def _refuse_unknown_buses(network: Any, everything: list[Element], source: str) -> None:
    unknown = [
        f"{source}: {asset.component.name} {asset.name!r}, {port}: {asset[port]!r} is not a bus"
        for asset in everything
        for port in ("bus", "bus0", "bus1")
        if port in asset.static and asset[port] not in network.buses.index
    ]
    if unknown:
        raise InputError(unknown[:10])


def _wires(network: Any, tables: CaseTables) -> list[Element]:
    """With their standard types applied, but the caller's network left as it was."""
    before = [(component, component.static) for component in network.components.values()]
    try:
        for component, static in before:
            component.static = static.copy()
        network.calculate_dependent_values()
        wires = [w for name in ("lines", "transformers") for w in assets(network, name, tables)]
    finally:
        for component, static in before:
            component.static = static
    for wire in wires:
        if wire.static.get("phase_shift"):  # A standard type may bring one.
            wire.differs("phase_shift", "left out")
    return wires


def _co2_cap_t_yr(network: Any, tables: CaseTables) -> float | None:
    caps, years = [], 1.0
    if network.has_periods:
        years = float(network.investment_period_weightings["years"].iloc[0])
        growth = network.carriers.index[np.isfinite(network.carriers["max_growth"])]
        tables.differences.add("Carrier", growth, "max_growth", "left out")
    for name, rule in network.global_constraints.iterrows():
        period = rule["investment_period"]
        if not np.isnan(period) and period not in network.periods:
            tables.differences.add(
                "GlobalConstraint", [name], "another investment_period", "left out"
            )
            continue
        if np.isnan(rule["constant"]):
            tables.differences.add("GlobalConstraint", [name], "constant is NaN")
        is_co2 = (rule["type"], rule["carrier_attribute"]) == ("primary_energy", "co2_emissions")
        if not is_co2 or rule["sense"] == ">=" or rule["constant"] < 0:
            what = "{type} on {carrier_attribute} {sense} {constant:g}".format(**rule)
            tables.differences.add("GlobalConstraint", [name], what, "left out")
            continue
        if rule["sense"] == "==":
            tables.differences.add("GlobalConstraint", [name], "emissions fixed", "a cap")
        caps.append(float(rule["constant"]) * tables.energy_a_year / years)
    return min(filter(np.isfinite, caps), default=None)
