"""Series of power, in the unit that their header or a row of units states."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from ....model.arrays import Floats
from ...findings import Findings
from ..reading.table import Table

_MW = {"k": 1e-3, "m": 1.0, "g": 1e3}
# Without brackets, KW and GW may as well be countries. After a digit, GWh is part of a name.
_UNIT = re.compile(
    r"(?i)(?:[\[(]|\bin )(?P<power>[kmg])w\b(?![ .\u00b7*]h)"
    r"|(?<![/\d])(?<!per[ _])(?:(?<![a-z])|(?=(?-i:[kMG]Wh)))(?P<energy>[kmg])"
    r"(?:w[ .\u00b7*]?h(?:r|el?)?|(?:ilo|ega|iga)watt.?hours?)"
    r"(?:[ _]?(?:/|per)[ _]?(?:(?P<minutes>[1-9]\d*)[ _-]?min|(?P<part>quarter|half|1/4|1/2)"
    r"|(?P<hour>h(?:r|our)?(?![a-z]))|step|interval|period|ptu|isp|mtu)|(?![a-z]|[ _]?(?:/|per)))"
)
_PARTS_H = {"quarter": 0.25, "1/4": 0.25, "half": 0.5, "1/2": 0.5}
_MOST_GROWTH = 1.4
"""A zone's scale up to this is a share or a forecast. A larger one may convert the unit too."""


def mw_per_unit(
    table: Table, column: str, step_h: float | Floats, scales: Sequence[float], findings: Findings
) -> float | Floats:
    """`scales` are those of the zones that have it as their demand."""
    where, stated = f"{table.path}, column {table.headers[column]}", table.heading(column)
    if not (unit := _UNIT.search(stated)):
        around = _UNIT.finditer(" ; ".join(chain(table.units.values(), *table.titles)))
        is_open = "mw" not in stated.lower() and np.any(step_h != 1) and set(scales) <= {1}
        if is_open and any(own["energy"] for own in around):
            what = "has no unit, and the sheet speaks of energy; add (MW) or (MWh) to its name"
            findings.error(where, what)
        return 1.0
    span_h = 1.0 if unit["hour"] or unit["power"] else _PARTS_H.get((unit["part"] or "").lower())
    span_h = span_h or int(unit["minutes"] or 0) / 60
    if not span_h and np.ptp(step_h):
        what = "is energy for each step, so it is divided by that step's length to give MW"
        findings.warn("converted_unit", where, what)
        return _MW[unit["energy"].lower()] / step_h
    span_h = span_h or float(np.max(step_h))
    factor = _MW[prefix := (unit["power"] or unit["energy"]).lower()] / span_h
    if factor == 1:
        return 1.0
    energy = "" if unit["power"] else f"h for each {span_h:g} h"
    stated = f"is in {prefix if prefix == 'k' else prefix.upper()}W{energy}"
    if (is_held := _scales_hold(factor, scales)) is None:
        findings.error(
            where,
            f"{stated}, and a zone's demand_scale may or may not hold the factor of {factor:g} to "
            "MW; take the unit out of this column, and give the whole factor in demand_scale",
        )
    what = "demand_scale is taken to multiply it" if is_held else "it is multiplied"
    what = f"{stated}, so {what} by {factor:g} to give MW"
    findings.warn("converted_unit", where, what, factor=factor)
    return 1.0 if is_held else factor


def _scales_hold(factor: float, scales: Sequence[float]) -> bool | None:
    """Whether they convert the unit already. None if that cannot be told."""
    total, is_factor = sum(scales), partial(math.isclose, factor, rel_tol=1e-3)
    if set(scales) <= {1} or math.isclose(total, 1, rel_tol=1e-3):
        return False
    is_odd = max(scales) > _MOST_GROWTH or total < 2 * factor <= 1
    if all(map(is_factor, scales)) or (is_factor(total) and is_odd):
        return True
    return None if is_odd or is_factor(total) else False
