"""Series of power, in the unit that their header or a row of units states."""

import math
import re
from collections.abc import Sequence

from ...findings import Findings
from ..reading.table import Table

_MW = {"k": 1e-3, "m": 1.0, "g": 1e3}
# Without brackets, KW and GW may as well be countries. After a digit, GWh is part of a name.
_UNIT = re.compile(
    r"(?i)[\[(](?:in )?(?P<power>[kmg])w[\])]|(?<![a-z/\d])(?<!per[ _])(?P<energy>[kmg])wh"
    r"(?:[ _]?(?:/|per)[ _]?(?:(?P<minutes>[1-9]\d*)[ _-]?min|(?P<part>quarter|half|1/4|1/2)"
    r"|(?P<hour>h(?:r|our)?(?![a-z]))|step|interval|period|ptu|isp|mtu)|(?![a-z]|[ _]?(?:/|per)))"
)
_PARTS_H = {"quarter": 0.25, "1/4": 0.25, "half": 0.5, "1/2": 0.5}
_MOST_GROWTH = 1.4
"""A zone's scale up to this is a share or a forecast. A larger one may convert the unit too."""


def mw_per_unit(
    table: Table, column: str, step_h: float, scales: Sequence[float], findings: Findings
) -> float:
    """`scales` are those of the zones that have it as their demand."""
    if not (unit := _UNIT.search(f"{table.headers[column]} {table.units.get(column, '')}")):
        return 1.0
    span_h = 1.0 if unit["hour"] or unit["power"] else _PARTS_H.get((unit["part"] or "").lower())
    span_h = span_h or int(unit["minutes"] or 0) / 60 or step_h
    factor = _MW[prefix := (unit["power"] or unit["energy"]).lower()] / span_h
    if factor == 1 or any(math.isclose(s, factor, rel_tol=1e-3) for s in (*scales, sum(scales))):
        return 1.0
    where = f"{table.path}, column {table.headers[column]}"
    energy = "" if unit["power"] else f"h for each {span_h:g} h"
    stated = f"is in {prefix if prefix == 'k' else prefix.upper()}W{energy}"
    if max(scales, default=1) > _MOST_GROWTH or 0 < sum(scales) < 2 * factor < 1:
        findings.error(
            where,
            f"{stated}, and a zone's demand_scale may or may not hold the factor of {factor:g} to "
            "MW; take the unit out of this column, and give the whole factor in demand_scale",
        )
    what = f"{stated}, so it is multiplied by {factor:g} to give MW"
    findings.warn("converted_unit", where, what, factor=factor)
    return factor
