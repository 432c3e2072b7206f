"""Split a compiled program into a two-stage LP: capacity decisions, then their dispatch."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from ..arrays import Floats, Ints, Mask
from ..dimensions import HOURLY_VARIABLES, SolverHints
from ..formulation import build_decisions
from ..formulation.ceilings import ceilings
from ..formulation.costs import yearly_cost
from ..problem import Problem
from ..scales import money_unit, power_unit_mw
from ..solution import PRICED_ROWS, priced_families
from .layout import Layout
from .program import ABSENT, Program, decision_key

_TIE_BREAK_SPACING = 6
_GENERATORS_A_SPACING = 150
"""The ratio test sorts each generator's cost with each reward, so a large fleet gets fewer."""


@dataclass(frozen=True, eq=False)
class TwoStageLP:
    """For decisions z, the dispatch x minimises `cost @ x` subject to

        matrix @ x + coupling @ z  is at most, equal to, or at least  row_limit
        lower <= x <= upper, with `upper_slope @ z` added to `upper[sized]`

    Power is in `power_unit_mw`, money in `money_unit`, and costs are per hour rather than per year.
    """

    steps: int
    step_h: float
    """The mean."""
    power_unit_mw: float
    money_unit: float
    cost_unit_usd_yr: float
    offset: float
    decision_cost: Floats
    cost: Floats
    matrix: csr_array
    transposed: csr_array
    coupling: csr_array
    row_limit: Floats
    row_sense: Ints
    """1 for at most, 0 for equal to, -1 for at least."""
    row_item: Ints
    """Rows that share this are one constraint at different steps."""
    row_hour: Ints
    lower: Floats
    ceiling: Floats
    """`upper`, or where that is infinite a value that some optimum does not exceed."""
    is_unlimited: Mask
    sized: Ints
    """The columns whose upper bound depends on a decision."""
    upper_slope: csr_array
    layout: Layout
    priced_rows: Mapping[str, Ints]

    @property
    def slope_unit_usd_per_mw_yr(self) -> float:
        return self.cost_unit_usd_yr / self.power_unit_mw

    def repriced(self, problem: Problem) -> "TwoStageLP":
        """With the yearly costs of a problem that has the same dispatch."""
        model = build_decisions(problem)  # Its variables hold it only weakly, and need its names.
        terms = generate_standard_repn(yearly_cost(model))
        costs = dict(zip(map(decision_key, terms.linear_vars), terms.linear_coefs, strict=True))
        per_mw_yr = np.array([costs.get(decision, 0.0) for decision in self.layout.decisions])
        return replace(
            self,
            offset=terms.constant / self.cost_unit_usd_yr,
            decision_cost=per_mw_yr / self.slope_unit_usd_per_mw_yr,
        )

    def upper(self) -> Floats:
        """A new array, for the caller to change."""
        return np.where(self.is_unlimited, np.inf, self.ceiling)

    def sized_upper_at(self, decisions: Floats) -> Floats:
        upper: Floats = self.ceiling[self.sized] + self.upper_slope @ decisions
        return np.maximum(upper, self.lower[self.sized])  # Rounding must not cross bounds.

    def row_limit_at(self, decisions: Floats) -> Floats:
        return np.asarray(self.row_limit - self.coupling @ decisions)

    def violation(self, decisions: Floats, values: Floats) -> float:
        """The most by which a dispatch misses a row or a bound."""
        excess, upper = self.matrix @ values - self.row_limit_at(decisions), self.upper()
        upper[self.sized] = self.sized_upper_at(decisions)
        of_rows = np.where(self.row_sense == 0, np.abs(excess), excess * self.row_sense)
        return float(max(m.max(initial=0) for m in (of_rows, values - upper, self.lower - values)))

    def marked(self, by: Callable[[SolverHints], bool]) -> Mask:
        marked = np.zeros(len(self.cost), bool)
        for name, family in self.layout.by_family(marked).items():
            family[:] = by(HOURLY_VARIABLES[name][1])
        return marked

    def is_reserve(self) -> Mask:
        """The columns that no equality holds."""
        is_reserve = np.ones(len(self.cost), bool)
        is_reserve[self.matrix[self.row_sense == 0].indices] = False
        return is_reserve

    @cached_property
    def is_energy_row(self) -> Mask:
        """The rows without reserve."""
        rows = np.ones(len(self.row_limit), bool)
        rows[self.transposed[self.is_reserve()].indices] = False
        return rows

    def rows_around(self, rows: Ints, steps: int) -> Mask:
        """These rows, and the same constraints up to so many steps earlier and later."""
        edges = np.flatnonzero(np.diff(self.row_item, prepend=ABSENT, append=ABSENT))
        own = np.searchsorted(edges, rows, "right")
        opened = np.zeros(len(self.row_hour) + 1, np.int32)
        np.add.at(opened, np.maximum(rows - steps, edges[own - 1]), 1)
        np.add.at(opened, np.minimum(rows + steps + 1, edges[own]), -1)
        return np.cumsum(opened[:-1]) > 0

    def footprint(self, item: int, rows: Mask) -> Hashable:
        """Items that share this can stand in for each other in those rows."""
        entries = self.transposed[[int(self.layout.column(item, self.steps - 1))]]
        counts = rows[entries.indices]
        return *entries.indices[counts], *entries.data[counts]

    def tie_break(self) -> NDArray[np.float32]:
        """These costs steer the simplex alone. Costs and cuts are computed without them."""
        generators = int(self.marked(lambda hints: hints.in_merit_order).sum()) // self.steps
        spacing = _TIE_BREAK_SPACING * (1 + generators // _GENERATORS_A_SPACING)
        tie_break = np.zeros(len(self.cost), np.float32)
        for name, family in self.layout.by_family(tie_break).items():
            hints = HOURLY_VARIABLES[name][1]
            if hints.tie_break:
                family[:, :: spacing if hints.is_spaced else 1] = hints.tie_break
        return tie_break


def split(program: Program, problem: Problem) -> TwoStageLP:
    system = problem.system
    count, unit_mw = len(program.layout.decisions), power_unit_mw(system)
    row_item, row_hour = np.full((2, len(program.row_lower)), ABSENT, np.int32)
    for item, numbers in enumerate(chain(*program.rows.values())):
        (steps,) = np.nonzero(numbers != ABSENT)
        row_item[numbers[steps]], row_hour[numbers[steps]] = item, steps
    bounds = _Bounds(program, unit_mw)
    # Rows among the decisions alone are the master's.
    kept = np.flatnonzero((row_hour != ABSENT) & ~bounds.stand_for_row)
    row_lower, row_upper = program.row_lower[kept] / unit_mw, program.row_upper[kept] / unit_mw
    matrix = program.matrix[kept]
    matrix, coupling = matrix[:, count:], matrix[:, :count]
    ceiling, is_unlimited = bounds.upper, np.isinf(bounds.upper)
    families = program.layout.by_family(ceiling)
    for name, most in ceilings(problem).items():
        np.copyto(families[name], most / unit_mw, where=np.isinf(families[name]))
    weight = system.timeline.hour_weight * money_unit(system)
    return TwoStageLP(
        steps=system.steps,
        step_h=system.timeline.mean_step_h,
        power_unit_mw=unit_mw,
        money_unit=money_unit(system),
        cost_unit_usd_yr=unit_mw * weight,
        offset=program.offset / unit_mw / weight,
        decision_cost=program.cost[:count] / weight,
        cost=program.cost[count:] / weight,
        matrix=matrix,
        transposed=matrix.T.tocsr(),
        coupling=coupling,
        row_limit=np.where(np.isinf(row_lower), row_upper, row_lower),
        row_sense=np.isinf(row_lower).astype(np.int8) - np.isinf(row_upper),
        row_item=row_item[kept],
        row_hour=row_hour[kept],
        lower=bounds.lower,
        ceiling=ceiling,
        is_unlimited=is_unlimited,
        sized=bounds.sized,
        upper_slope=bounds.upper_slope,
        layout=program.layout,
        priced_rows={
            name: np.searchsorted(kept, program.rows[name]) for name in priced_families(problem)
        },
    )


class _Bounds:
    """Of the dispatch, where a row with one dispatch variable counts as a bound on it."""

    def __init__(self, program: Program, unit_mw: float) -> None:
        count = len(program.layout.decisions)
        row_lower, row_upper = program.row_lower, program.row_upper
        if (np.isfinite(row_lower) & np.isfinite(row_upper) & (row_lower != row_upper)).any():
            raise ValueError("write a constraint with two limits as two constraints")
        matrix, coupling = program.matrix[:, count:], program.matrix[:, :count]
        is_single = np.diff(matrix.indptr) == 1
        is_single[np.concatenate([program.rows[name] for name in PRICED_ROWS])] = False
        rows = np.flatnonzero(is_single).astype(np.int32)
        rows = rows[matrix.data[matrix.indptr[rows]] == 1]
        column = matrix.indices[matrix.indptr[rows]]
        del matrix
        coupled = np.diff(coupling.indptr)[rows] > 0

        # Nearly all stay zero, and a page that is never written takes no memory.
        least_mw = program.column_lower[count:]
        self.lower: Floats = np.zeros(len(least_mw))
        np.divide(least_mw, unit_mw, out=self.lower, where=least_mw != 0)
        self.upper: Floats = program.column_upper[count:] / unit_mw
        is_floor = np.isinf(row_upper)[rows] & ~coupled
        np.maximum.at(self.lower, column[is_floor], row_lower[rows[is_floor]] / unit_mw)
        caps = np.flatnonzero(np.isinf(row_lower)[rows] & np.isinf(self.upper)[column])
        caps = caps[np.unique(column[caps], return_index=True)[1]]  # A second cap stays a row.
        self.upper[column[caps]] = row_upper[rows[caps]] / unit_mw
        sized = caps[coupled[caps]]
        self.sized: Ints = column[sized]
        self.upper_slope: csr_array = -coupling[rows[sized]]
        self.stand_for_row: Mask = np.zeros(len(row_lower), bool)
        self.stand_for_row[rows[is_floor]] = self.stand_for_row[rows[caps]] = True
