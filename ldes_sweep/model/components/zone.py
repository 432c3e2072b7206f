"""A place where supply meets demand."""

import re
from dataclasses import dataclass
from typing import Annotated

from ..spec import ANY, NONNEGATIVE, Form, Spec
from .component import Component, Faults

ELECTRICITY = "electricity"
_MEANS_ELECTRICITY = re.compile(
    r"[ad]c|hv[ad]c|power|grid|el|e\w?l\w?[ck](?!tro[lf])[a-z]*|\w*voltage"
)


@dataclass(frozen=True)
class Zone(Component):
    """One row of zones.csv."""

    home = table = "zones"
    place_columns = ()

    name: Annotated[str, Spec("Unique among zones")]
    demand: Annotated[str | None, Spec("Below 0 it is a surplus", "MW", ANY, Form.SERIES)] = None
    demand_scale: Annotated[
        float, Spec("Multiplies it, so that zones can share a series", "", NONNEGATIVE)
    ] = 1.0
    carrier: Annotated[
        str | None,
        Spec(
            "`electricity`, or any other name, such as `heat`",
            blank="electricity, unless it has no demand and no two-way line",
        ),
    ] = None

    def labels(self, selector: str) -> list[str]:
        return [self.name] if selector in ("name", "zone") else []

    def faults(self) -> Faults:
        if self.demand is None and self.demand_scale not in (0, 1):
            yield (
                "demand",
                f"is blank, but demand_scale is {self.demand_scale:g}; name an hourly column",
            )
        if self.carrier not in (None, ELECTRICITY) and _MEANS_ELECTRICITY.fullmatch(
            self.carrier or ""
        ):
            what = f"would count as another carrier; if it is electricity, write {ELECTRICITY}"
            yield "carrier", f"{self.carrier!r} {what}"
