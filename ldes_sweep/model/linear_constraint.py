"""One form for every limit on a sum: of flows over each period, or of sizes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .arrays import Floats, Mask
from .components import Sized
from .components.component import Decided
from .constraints import AT_LEAST, AT_MOST, EQUAL_TO, Constraint
from .system import System
from .timeline import Period

Flow: TypeAlias = tuple[str, str]
"""A family of hourly variables, and the name of a unit, a line or a node."""

Rate: TypeAlias = float | Floats

_SLACK = 1e-3
"""The share of a limit that must be left over for it to count as slack. An optimum within the gap
may build a hair too much, and so stay a little below a limit that binds."""


class SizeTerm(NamedTuple):
    unit: Sized
    quantity: str
    times: float


@dataclass(frozen=True, eq=False)
class LinearConstraint:
    label: str
    """What results call it."""
    periods: Sequence[Period]
    limits: Floats
    """For each period, if it were a whole one."""
    rates: Mapping[Flow, Rate] = field(default_factory=dict)
    sizes: Sequence[SizeTerm] | None = None
    """None unless it is of sizes, which is in place of flows."""
    sense: str = AT_MOST
    penalty: float | None = None
    """In the model, on a unit beyond the limit."""
    miss: str = ""
    """What a miss is called. Without a name it is hard, whatever the model's penalty."""
    source: Constraint | None = None
    """If it is a user's own."""
    ldes_times: float = 0.0
    """What each MW of the LDES adds to its sum of sizes."""
    least_amounts: Floats | float = 0.0
    """For each whole period, the least amount whose worth stands out from the gap."""

    def sides(self, name: str) -> dict[str, "LinearConstraint"]:
        """As one or two limits from above. A hard equality of sizes stays as it is."""
        if self.sense == AT_MOST or (self.sense == EQUAL_TO and self.is_hard_on_sizes):
            return {name: self}
        below = replace(
            self,
            limits=-self.limits,
            rates={flow: -rate for flow, rate in self.rates.items()},
            sizes=self.sizes and [size._replace(times=-size.times) for size in self.sizes],
            ldes_times=-self.ldes_times,
            sense=AT_MOST,
        )
        if (
            self.sense == EQUAL_TO
            and self.rates
            and not self.limits.any()
            and min(map(np.min, self.rates.values())) > 0
        ):
            return {name: replace(self, sense=AT_MOST)}  # It cannot fall below 0.
        if self.sense == AT_LEAST:
            return {name: below}
        return {name: replace(self, sense=AT_MOST), f"minus {name}": below}

    @property
    def is_hard_on_sizes(self) -> bool:
        return self.sizes is not None and self.penalty is None

    @cached_property
    def bounds(self) -> Floats:
        """On the sum over each period's own steps."""
        return np.multiply(self.limits, [period.share for period in self.periods])

    @cached_property
    def only_falls(self) -> bool:
        """Whether its running total counts down to its bound, as that of a least amount does."""
        return bool(self.bounds.min() < 0) and all(np.max(r) <= 0 for r in self.rates.values())

    @property
    def depth(self) -> float:
        """How far below zero its lowest bound lies."""
        return max(-float(self.bounds.min()), 0.0)

    def most_removed(self, system: System, decided: Decided) -> Any:
        """In one period, by all that has a negative rate. It is 0 if the total only falls."""
        if self.only_falls or all(np.min(rate) >= 0 for rate in self.rates.values()):
            return 0.0
        most_h = max(float(system.timeline.counted_h[p.steps].sum()) for p in self.periods)
        return most_h * sum(
            -rate * float(system.values(unit.availability).max()) * unit.rating_mw(family, decided)
            for unit in system.equipment
            for family in unit.flow_families
            if (rate := float(np.min(self.rates.get((family, unit.name), 0)))) < 0
        )

    @property
    def size_scale(self) -> float:
        """Its row is divided by this, so that it is in MW or MWh."""
        return max((abs(size.times) for size in self.sizes or ()), default=1) or 1.0

    def sum_of_sizes(self, decided: Decided) -> Any:
        of_ldes = self.ldes_times and self.ldes_times * decided("ldes_power_mw", None)
        return of_ldes + sum(s.times * s.unit.size(s.quantity, decided) for s in self.sizes or ())

    def is_below(self, share: float) -> Mask:
        """For each period, whether it allows nothing, or under this share of the least amount."""
        return (self.limits >= 0) & (self.limits < share * self.least_amounts)

    def eased(self, share: float) -> "LinearConstraint":
        """With that share of the least amount as its limit, wherever it is below that."""
        eased = np.where(self.is_below(share), share * self.least_amounts, self.limits)
        return replace(self, limits=eased)

    def is_slack(self, values: Floats) -> Mask:
        """For each period, given its sum."""
        return self.limits - values > np.maximum(_SLACK * np.abs(self.limits), self.least_amounts)

    def price_from(self, duals: Floats) -> float:
        """From the duals of one period's running total, which are the price's negative.

        Where the total rests on zero, a dual may be anything. A total that rises does so before it
        starts, and one that falls does so once it is done.
        """
        return max(0.0, -float(duals[0] if self.only_falls else duals.min()))
