"""Links and processes that a line cannot hold."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ....model.arrays import Floats
from ....model.constraints import EQUAL_TO
from .generators import add_sized, has_ramp_limit, ramps_of, shape
from .reading import CaseRow, Element

_OPPOSITE = {"ramp_up": "ramp_down", "ramp_down": "ramp_up"}


def is_cable(link: Element, electric: Collection[str]) -> bool:
    """Whether a line holds it exactly, and it is no conversion."""
    if link.component.name != "Link" or len(link.ports) != 2:
        return False
    least, most, efficiency = link.series("p_min_pu"), link.series("p_max_pu"), link.ports[1][1]
    if np.ptp(efficiency) or not 0 < efficiency[0] <= 1 or least.max() > 0 or most.min() < 0:
        return False
    if has_ramp_limit(link):
        return False
    if least.any():
        return bool(efficiency[0] == 1 and (np.array_equal(-least, most) or not link.is_extendable))
    return all(bus in electric for bus, _ in link.ports)


def add_converter(link: Element) -> None:
    """Running backwards is a second converter, which undoes the first exactly."""
    least, most = link.series("p_min_pu"), link.series("p_max_pu")
    if (least > most + 1e-9).any():
        link.differs("p_min_pu above p_max_pu", "cut to p_max_pu")
    if link["committable"]:
        least = np.minimum(least, 0)  # The minimum holds only while it is on.
    ways = [(1, least, most)] * bool(most.max() > 0) + [(-1, -most, -least)] * bool(least.min() < 0)
    if ways[1:] and has_ramp_limit(link):
        link.differs("a ramp limit on flow both ways", "it holds for each way")
    new = [row for n, way in enumerate(ways) for row in _add_way(link, *way, is_paid=not n)]
    link.new.extend(new[:1])
    if new[1:]:
        terms = [
            ("new_capacity_mw", name, sign / scale)
            for (name, scale), sign in zip(new, (1, -1), strict=True)
        ]
        link.tables.constrain(f"{link.name} both ways", terms, {EQUAL_TO: 0})


def _add_way(
    link: Element, sign: int, least: Floats, most: Floats, is_paid: bool
) -> list[tuple[str, float]]:
    """Returns the row that may be built, if any, with its MW for each of the network's."""
    ports, suffix = [(bus, sign * rate) for bus, rate in link.ports], " back" * (sign < 0)
    intakes = [n for n, (_, rate) in enumerate(ports) if rate[0] < 0 and not np.ptp(rate)]
    if not intakes:
        link.differs("no bus from which it takes a constant share" + " backwards" * (sign < 0))
        return []
    bus, intake = ports.pop(intakes[0])
    taken, zone_of = -float(intake[0]), link.tables.zone_of
    if not (others := [port for port in ports if port[0] != bus]):
        link.differs("both ends on one bus", "left out")
        return []
    # The first output cannot take power, so one that does gets a further port too.
    first = next((port for port in others if port[1].min() >= 0), (others[0][0], 0 * intake))
    row: CaseRow = {"technology": link.technology, "from_zone": zone_of[bus]}
    for n, (end, rate) in enumerate([first, *(port for port in ports if port is not first)], 1):
        number = f"_{n}" * (n > 1)
        row[f"to_zone{number}"] = zone_of[end]
        row[f"efficiency{number}"] = link.hourly(f"efficiency{number}{suffix}", rate / taken + 0.0)
    scale = max(most.max(), 1)
    size = link.size("p_nom", scale * taken)
    size = size if is_paid else replace(size, cost_per_yr=0, fixed_om_per_yr=0)
    ramps = ramps_of(link, scale)
    row |= ramps if sign > 0 else {_OPPOSITE[name]: share for name, share in ramps.items()}
    row |= shape(link, least, most, scale) | {"fixed_om_per_mw_yr": size.fixed_om_per_yr}
    row["variable_cost_per_mwh"] = link.hourly(f"cost{suffix}", sign * link.cost() / taken + 0.0)
    names = add_sized(link, "converters", row, size, suffix)
    return [(names[-1], scale * taken)] if size.growth else []
