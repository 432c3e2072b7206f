"""The Benders subproblem: the year's least-cost dispatch for given capacities."""

from dataclasses import dataclass

from ..system import Floats


@dataclass(frozen=True, eq=False)
class Dispatch:
    decisions: Floats
    values: Floats
    cost: float
    """The whole system's cost."""
    feasible: bool
    """Whether every row of the whole problem is known to be met."""
    exact: bool
    """Whether it is feasible and no column is mispriced, so that none costs less."""


@dataclass(frozen=True, eq=False)
class Duals:
    of_rows: Floats
    reduced_costs: Floats
