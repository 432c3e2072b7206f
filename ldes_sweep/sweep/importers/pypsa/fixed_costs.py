"""Whether a network's capital_cost and fom_cost are for the span of its snapshots, or for a year.

PyPSA takes them to be for the snapshots. But a network that is cut to a few days for a trial often
keeps its yearly costs, and nothing in the file says so.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

import numpy as np

from ....model.grouping import grouped
from .generators import is_shedding
from .reading import Element

Span: TypeAlias = Literal["snapshots", "year"]
SPANS = ("snapshots", "year")

_LEAST_YEARLY = {"capital_cost": 15_000, "fom_cost": 5_000}
"""For a MW, in dollars or euros. Hardly any plant costs less in a year."""
_LEAST_YEARLY_HOURS = 100
"""Of a typical running cost, which tells a yearly cost from a short one in a small currency."""
_ABOUT_A_YEAR = 0.03


def doubtful_cost(everything: Sequence[Element], money_a_year: float) -> tuple[str, float] | None:
    """A typical cost that could be a year's, with its attribute, where the two readings differ."""
    if abs(money_a_year - 1) <= _ABOUT_A_YEAR:
        return None
    plants = (a for a in everything if a.component.name == "Generator" and not is_shedding(a))
    running = _median(unit.series("marginal_cost").mean() for unit in plants)
    for own in grouped(everything, lambda asset: asset.component.name):
        built = (a for a in own if a.static.filter(like="_nom_extendable").any())
        typical = {
            "capital_cost": _median(a.capital_cost for a in built if not a.has_overnight_cost),
            "fom_cost": _median(asset.static["fom_cost"] for asset in own),
        }
        for attribute, cost in typical.items():
            if cost >= max(_LEAST_YEARLY[attribute], _LEAST_YEARLY_HOURS * running):
                return attribute, cost
    return None


def _median(costs: Iterable[float]) -> float:
    """Of those above 0."""
    return float(np.median([cost for cost in costs if cost > 0] or [0]))
