"""One cost minimisation."""

from dataclasses import dataclass, field

from .assets import Ldes
from .policy import Policy
from .system import System


@dataclass(frozen=True, eq=False)
class Problem:
    """One cost minimisation: the baseline if there is no LDES, otherwise a point of a sweep."""

    system: System
    policy: Policy = field(default_factory=Policy)
    ldes: Ldes | None = None
