"""How a problem is to be solved."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

Method: TypeAlias = Literal["fast", "reference"]

NEIGHBOURHOOD = 0.2
"""A point further than this share of peak demand from all solved ones starts afresh."""


@dataclass(frozen=True)
class Settings:
    method: Method = "fast"
    tolerance: float = 1e-6
    """The relative gap between the system cost and its lower bound."""
    time_limit_s: float = math.inf
    """For each attempt at a point."""
