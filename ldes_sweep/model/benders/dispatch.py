"""The Benders subproblem: the year's least-cost dispatch for given capacities."""

from dataclasses import dataclass
from typing import Protocol

from ..arrays import Floats
from .penalties import Penalties


@dataclass(frozen=True, eq=False)
class Dispatch:
    decisions: Floats
    values: Floats
    running_cost: float
    feasible: bool
    """Whether every row of the whole problem is known to be met."""
    exact: bool
    """Whether it is feasible and no column is mispriced, so that none costs less."""
    yearly_cost: float = 0.0
    """Of the decisions. A dispatcher does not know it."""

    @property
    def cost(self) -> float:
        return self.running_cost + self.yearly_cost


@dataclass(frozen=True, eq=False)
class Duals:
    of_rows: Floats
    reduced_costs: Floats


class Dispatcher(Protocol):
    """All that Benders asks of whatever solves the subproblem."""

    def solve(self, decisions: Floats, deadline: float) -> tuple[Dispatch, Duals]:
        """The duals must give valid cuts, but the dispatch need be neither feasible nor exact."""

    def set_penalties(self, penalties: Penalties) -> None: ...

    def seek_feasibility(self) -> None:
        """The next dispatches are wanted as answers, so spend more on making them feasible."""

    def sharpen_duals(self) -> bool:
        """The duals keep proving less than their dispatch costs. False if nothing can be done."""
