"""What is solved so far, and which further solves the off-grid answers need.

A cell is the stretch between two neighbouring powers of the grid.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...model.economics import KW_PER_GW
from ...model.search import Sample
from ..results.outcome import OPTIMAL, Outcome
from .plan import Curve, Plan


class Ledger:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._grid = plan.scenario.grid.power_gw
        self.parts: set[str] = set()
        """Every part that is on disk and belongs to the plan, failed ones included."""
        self.baseline_costs: dict[str, float] = {}
        self.samples: dict[Curve, list[Sample]] = defaultdict(list)

    def add_baseline(self, baseline_id: str, outcome: Outcome) -> None:
        if outcome.status == OPTIMAL and outcome.system_cost_usd_yr is not None:
            self.baseline_costs[baseline_id] = outcome.system_cost_usd_yr

    def add_point(self, curve: Curve, power_gw: float, outcome: Outcome) -> None:
        cost, bound = outcome.system_cost_usd_yr, outcome.lower_bound_usd_yr
        if cost is not None and bound is not None and outcome.slope_usd_per_kw_yr is not None:
            sample = Sample(power_gw, cost, bound, outcome.slope_usd_per_kw_yr * KW_PER_GW)
            insort(self.samples[curve], sample)

    def is_on_grid(self, power_gw: float) -> bool:
        place = bisect_left(self._grid, power_gw)
        return self._grid[place : place + 1] == (power_gw,)

    def missing_baselines(self) -> list[str]:
        return [name for name in self._plan.baselines if name not in self.baseline_costs]

    def missing_powers_gw(self, curve: Curve) -> list[float]:
        solved = {sample.power_gw for sample in self.samples[curve]}
        return [power_gw for power_gw in self._grid if power_gw not in solved]

    def extra_powers_gw(self, curve: Curve, beside_gw: float | None = None) -> list[float]:
        """The next solve for each unsettled cell: all of them, or those that touch a power.

        The cost is convex, so a cell can be settled from its own samples alone.
        """
        if not self._plan.scenario.refine or curve.baseline_id not in self.baseline_costs:
            return []
        cells = range(len(self._grid) - 1)
        if beside_gw is not None:
            first = max(bisect_left(self._grid, beside_gw) - 1, 0)
            cells = cells[first : bisect_right(self._grid, beside_gw)]
        search = self._plan.search(curve, self.baseline_costs[curve.baseline_id])
        wanted = map(search.next_power_gw, self._bounded_cells(curve, cells))
        return [power_gw for power_gw in wanted if power_gw is not None]

    def unsolved(self) -> dict[Curve, list[float]]:
        work = {
            curve: sorted([*self.missing_powers_gw(curve), *self.extra_powers_gw(curve)])
            for curve in self._plan.curves
        }
        return {curve: powers_gw for curve, powers_gw in work.items() if powers_gw}

    def _bounded_cells(self, curve: Curve, cells: Iterable[int]) -> Iterator[list[Sample]]:
        """The samples of each cell whose two ends are solved."""
        samples = self.samples[curve]
        for cell in cells:
            ends = self._grid[cell : cell + 2]
            start = bisect_left(samples, ends[0], key=lambda sample: sample.power_gw)
            stop = bisect_right(samples, ends[1], key=lambda sample: sample.power_gw)
            inside = samples[start:stop]
            if inside and (inside[0].power_gw, inside[-1].power_gw) == ends:
                yield inside
