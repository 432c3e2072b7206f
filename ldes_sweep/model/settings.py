"""How a problem is to be solved."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, get_args

from .spec import POSITIVE, Allowed, Spec

if TYPE_CHECKING:  # The command line reads this file, and must not wait for NumPy.
    from .system import System

Method: TypeAlias = Literal["fast", "benders", "interior", "reference"]
METHODS = get_args(Method)
Watcher: TypeAlias = Callable[[float], None]
"""Is told the relative gap as a solve goes on."""


@dataclass(frozen=True)
class Settings:
    method: Method = "fast"
    tolerance: Annotated[
        float,
        Spec(
            "The relative gap between the system cost and its lower bound", "", Allowed(1e-9, 0.1)
        ),
    ] = 1e-6
    time_limit_s: Annotated[
        float, Spec("For each attempt at a point or baseline", "s", POSITIVE)
    ] = math.inf


def warm_range_mw(system: "System") -> float:
    """A point further than this in power from all solved ones starts afresh."""
    return 0.2 * system.size_mw
