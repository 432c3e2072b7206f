"""Lines, transformers and links."""

import re
from collections.abc import Mapping

import numpy as np

from ....model.system import Floats
from .reading import Asset, Row


def add_wires(wires: list[Asset], bus_carriers: Mapping[str, str]) -> None:
    """Lines and transformers. On direct current, resistance shares out the flow."""
    impedances = [w["r_pu_eff" if bus_carriers[w["bus0"]] == "DC" else "x_pu_eff"] for w in wires]
    largest = max(map(abs, impedances), default=0)
    for wire, impedance in zip(wires, impedances, strict=True):
        if not 0 <= impedance < np.inf:
            wire.differs("an impedance that is negative or infinite")
        reactance = (
            max(impedance, 1e-9 * largest)
            if impedance or _is_meshed(wire, wires, impedances)
            else None
        )
        _add(wire, wire.name, "s_nom", wire.series("s_max_pu"), {"reactance": reactance})


def _is_meshed(wire: Asset, wires: list[Asset], impedances: list[float]) -> bool:
    """Whether it is joined to any wire with an impedance, whose loops it may then close."""
    buses, count = {wire["bus0"]}, 0
    while len(joined := [n for n, w in enumerate(wires) if {w["bus0"], w["bus1"]} & buses]) > count:
        buses.update(wires[n][end] for n in joined for end in ("bus0", "bus1"))
        count = len(joined)
    return any(impedances[n] for n in joined)


def has_more_ports(link: Asset) -> bool:
    ports = [key for key in link.static.index if re.fullmatch(r"bus([2-9]|\d\d+)", key)]
    return any(isinstance(link[port], str) and link[port] for port in ports)


def add_link(link: Asset) -> None:
    least, most, efficiency = (
        link.series("p_min_pu"),
        link.series("p_max_pu"),
        link.constant("efficiency"),
    )
    if not 0 < efficiency <= 1:
        return link.differs("an efficiency outside 0 to 1")
    if least.max() > 0 or most.min() < 0:
        link.differs("a flow that is forced", "it may fall to 0")
    forward, back = np.maximum(most, 0), np.maximum(-least, 0)
    if back.any() and efficiency < 1:
        link.differs(
            "flow back with an efficiency below 1, which gains energy", "it loses both ways"
        )
    # PyPSA charges for the signed flow, so flow back earns.
    costs = [
        link.tables.hourly(f"{link.name} cost", sign * link.series("marginal_cost"))
        for sign in (1, -1)[: 1 + back.any()]
    ]
    row: Row = {"loss": 1 - efficiency, "cost_per_mwh": costs[0]}
    is_even = np.array_equal(forward, back)
    if back.any() and forward.any() and (is_even or link["p_nom_extendable"]):
        if not is_even:
            link.differs("extendable with other limits back than forward", "those forward")
        return _add(link, link.name, "p_nom", forward, row | {"reverse_cost_per_mwh": costs[1]})
    _add(link, link.name, "p_nom", forward, row | {"one_way": "true"})
    if back.any():
        row |= {"one_way": "true", "cost_per_mwh": costs[1]}
        _add(link, f"{link.name} back", "p_nom", back, row, ends=("bus1", "bus0"))
    return None


def _add(
    branch: Asset,
    name: str,
    nominal: str,
    usable: Floats,
    row: Row,
    ends: tuple[str, str] = ("bus0", "bus1"),
) -> None:
    tables, scale = branch.tables, max(usable.max() / 5, 1)
    if branch["bus0"] == branch["bus1"]:
        return branch.differs("both ends on one bus", "left out")
    if not usable.any() and "reactance" not in row:
        return None
    size = branch.size(nominal, scale)
    row = {
        "from_zone": tables.zone_of[branch[ends[0]]],
        "to_zone": tables.zone_of[branch[ends[1]]],
        "capacity_mw": min(size.standing, 1e12),
        "profile": tables.hourly(f"{name} rating", usable / scale),
        "max_new_mw": size.growth,
        "invest_cost_per_mw_yr": size.cost_per_yr,
        **row,
    }
    tables.add("lines", name, row)
    return None
