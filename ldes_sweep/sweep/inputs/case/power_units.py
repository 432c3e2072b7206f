"""Series of power, in the unit that their header or a row of units states."""

import math
import re
from collections.abc import Sequence

from ...findings import Findings
from ..reading.table import Table

_MW = {"k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
# Without brackets, KW, GW and TW may as well be countries.
_UNIT = re.compile(
    r"(?i)[\[(](?:in )?(?P<prefix>[kmgt])w(?P<hours>h)?[\])]"
    r"|(?<![a-z/])(?<!per[ _])(?P<energy>[kmgt])wh(?![a-z]|[ _]?(?:/|per))"
)


def mw_per_unit(
    table: Table, column: str, step_h: float, scales: Sequence[float], findings: Findings
) -> float:
    """`scales` are those of the zones that have it as their demand."""
    unit = _UNIT.search(f"{table.headers[column]} {table.units.get(column, '')}")
    if not unit:
        return 1.0
    factor = _MW[(unit["prefix"] or unit["energy"]).lower()]
    factor /= step_h if unit["hours"] or unit["energy"] else 1
    is_converted = any(math.isclose(s, factor, rel_tol=1e-3) for s in (*scales, sum(scales)))
    if factor == 1 or is_converted:
        return 1.0
    each = f" for each step of {step_h:g} h" * bool(unit["hours"] or unit["energy"])
    findings.warn(
        "converted_unit",
        f"{table.path}, column {table.headers[column]}",
        f"is in {unit[0].strip('[]()').removeprefix('in ')}{each}, so it is multiplied by "
        f"{factor:g} to give MW",
        factor=factor,
    )
    return factor
