"""Lines, transformers, and links that are cables."""

from collections.abc import Mapping

import numpy as np

from ....model.arrays import Floats
from ....model.components.line import Line
from ....model.network import reachable
from .reading import CaseRow, Element


def add_wires(wires: list[Element], bus_carriers: Mapping[str, str]) -> None:
    """Lines and transformers. Reactance shares out the flow where the carrier is exactly AC, and
    resistance elsewhere. As in PyPSA, a group of joined buses has the carrier of its first.
    """
    lines = (Line(wire.name, wire["bus0"], wire["bus1"], 1) for wire in wires)
    ways = [arc for line in lines for arc in line.arcs(np.atleast_1d)]
    firsts: dict[str, str] = {}
    for bus in bus_carriers:
        if bus not in firsts:
            firsts |= dict.fromkeys(reachable([bus], ways), bus)
    impedances = {}
    for wire in wires:
        is_alternating = bus_carriers[firsts[wire["bus0"]]] == "AC"
        impedance = float(wire.static["x_pu_eff" if is_alternating else "r_pu_eff"])
        if 0 <= impedance < np.inf:
            impedances[wire] = impedance
        elif wire.static["num_parallel"] == 0 and not (wire["s_nom"] or wire["s_nom_extendable"]):
            wire.tables.remarks.append("Lines with no circuits and no capacity are left out.")
        else:
            wire.differs("an impedance that is negative, infinite or NaN")
    # A wire without impedance still closes the loops of those that have one.
    meshed = {firsts[wire["bus0"]] for wire, impedance in impedances.items() if impedance}
    least = 1e-9 * max(impedances.values(), default=0)
    for wire, impedance in impedances.items():
        reactance = max(impedance, least) if firsts[wire["bus0"]] in meshed else None
        _add(wire, "", "s_nom", wire.series("s_max_pu"), {"reactance": reactance})


def add_cable(link: Element) -> None:
    least, most, efficiency = (
        link.series("p_min_pu"),
        link.series("p_max_pu"),
        link.constant("efficiency"),
    )
    forward, back = np.maximum(most, 0), np.maximum(-least, 0)
    # PyPSA charges for the signed flow, so flow back earns.
    costs = [link.hourly("cost", sign * link.cost()) for sign in (1, -1)[: 1 + back.any()]]
    row: CaseRow = {"loss": 1 - efficiency, "cost_per_mwh": costs[0]}
    if back.any() and np.array_equal(forward, back):
        return _add(link, "", "p_nom", forward, row | {"reverse_cost_per_mwh": costs[1]})
    _add(link, "", "p_nom", forward, row | {"one_way": "true"})
    if back.any():
        row |= {"one_way": "true", "cost_per_mwh": costs[1]}
        _add(link, " back", "p_nom", back, row, ends=("bus1", "bus0"))
    return None


def _add(
    branch: Element,
    suffix: str,
    nominal: str,
    usable: Floats,
    row: CaseRow,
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
        "capacity_mw": size.standing,
        "profile": branch.hourly(f"{suffix} rating".strip(), usable / scale),
        "max_new_mw": size.growth,
        "invest_cost_per_mw_yr": size.cost_per_yr + size.fixed_om_per_yr,
        **row,
    }
    if size.standing and size.fixed_om_per_yr:
        tables.remarks.append(
            "The fom_cost of lines and links that stand is left out: no solve can change it."
        )
    if row.get("reactance") and not size.standing and size.growth:
        row["in_loop_if_buildable"] = "true"
    if row.get("reactance") and not ((size.standing or size.growth) and usable.all()):
        tables.remarks.append(
            "Where a line has no capacity, it takes no part in Kirchhoff's voltage law. In PyPSA "
            "it does, and holds back the flow around its loop, so the cost there may be higher."
        )
    name = branch.add("lines", row, suffix)
    branch.new.extend([(name, scale)] * bool(size.growth))
    return None
