"""What the trials of a fleet find. Reading these loads no solver."""

from dataclasses import dataclass
from typing import Any, TypeAlias

PlanPrices: TypeAlias = tuple[tuple[str, int | None, float], ...]
"""For each period of each constraint of a plan: its name, any month, and its shadow price."""

FILL_LEVELS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
"""Those among which the rule of limited foresight is chosen."""
USUAL_FILL_LEVEL = 0.6
"""Where there are no other years to choose by."""


@dataclass(frozen=True)
class LossOfLoad:
    hours_yr: list[float]
    """For each history, as is the next."""
    unserved_mwh_yr: list[float]
    worst_event_mwh: float
    worst_event: list[dict[str, Any]]
    """A row for each of its steps, for the system and for each technology of storage."""


@dataclass(frozen=True)
class Capability:
    """The most flat load that a fleet carries within the standard."""

    added_load_mw: float
    errors_mw: list[float]
    """For each sample, how much more that would be if all were like it, to first order."""
    marginal_credits: dict[str, list[float]]
    """By technology and sample, likewise. Their mean is the credit."""
    short_samples: int
    """How many fall short at that load. All of it rests on those."""
