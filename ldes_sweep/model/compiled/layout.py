"""Where each variable lies among the columns of a compiled program."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Decision: TypeAlias = tuple[str, str | None]
"""A variable that has no hour, as the name of its Pyomo component and its index."""

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the variables lie: first the decisions, then each hourly family as items by hours."""

    decisions: tuple[Decision, ...]
    steps: int
    items: Mapping[str, int]
    """How many each family has."""

    def by_family(self, hourly: NDArray[_Scalar]) -> dict[str, NDArray[_Scalar]]:
        """Views, as items by hours, of an array with an entry for each hourly variable."""
        ends = np.cumsum(list(self.items.values()))[:-1]
        return dict(zip(self.items, np.split(hourly.reshape(-1, self.steps), ends), strict=True))
