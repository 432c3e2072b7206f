"""Where each variable lies among the columns of a compiled program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints

Decision: TypeAlias = tuple[str, str | None]
"""A variable that has no hour, as the name of its Pyomo component and its index."""

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Layout:
    """First the decisions, then the hourly columns: item after item, each with all its steps.

    An item is one hourly variable of one unit, zone or line. The methods count hourly columns only.
    """

    decisions: tuple[Decision, ...]
    steps: int
    items: Mapping[str, int]
    """How many each family has."""

    def column(self, item: Ints | int, step: Ints | int) -> Ints:
        """The two broadcast against each other."""
        return np.asarray(item * self.steps + step)

    def columns_of(self, items: Ints | Sequence[int]) -> Ints:
        """As items by steps."""
        return self.column(np.asarray(items, int)[:, None], np.arange(self.steps))

    def item_of(self, columns: Ints) -> Ints:
        return columns // self.steps

    def step_of(self, columns: Ints) -> Ints:
        return columns % self.steps

    def by_item(self, hourly: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """A view, as items by steps, of an array with an entry for each hourly column."""
        return hourly.reshape(-1, self.steps)

    def by_family(self, hourly: NDArray[_Scalar]) -> dict[str, NDArray[_Scalar]]:
        """The same view, cut into its families."""
        ends = np.cumsum(list(self.items.values()))[:-1]
        return dict(zip(self.items, np.split(self.by_item(hourly), ends), strict=True))
