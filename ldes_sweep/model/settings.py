"""How a problem is to be solved."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from .system import System

Method: TypeAlias = Literal["fast", "reference"]


@dataclass(frozen=True)
class Settings:
    method: Method = "fast"
    tolerance: float = 1e-6
    """The relative gap between the system cost and its lower bound."""
    time_limit_s: float = math.inf
    """For each attempt at a point."""


def warm_range_mw(system: System) -> float:
    """A point further than this in LDES power from all solved ones starts afresh."""
    return 0.2 * system.size_mw
