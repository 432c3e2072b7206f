"""The load-carrying capability of a fleet, by Newton's method, and its marginal credits."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..components import Sized
from ..highs import SolveError
from ..problem import Problem
from ..scales import power_unit_mw
from .bare_fleet import TRACE
from .least_unserved import RAMPS, Duals, LeastUnserved
from .measures import Capability
from .outages import BATCH, Histories
from .supply import Supply

_WITHIN = 1e-7
"""Of peak demand."""
_FIRST_STRIDE = 0.03
_MOST_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class _Trial:
    """At one added load. Each array is by sample, as a mean over the years."""

    unserved_mwh_yr: Floats
    slope_h_yr: Floats
    relief_h_yr: dict[str, Floats]
    """By technology, the MWh that one more MW of it would serve."""


def capability(
    years: Sequence[tuple[Problem, Histories | None]], unserved_share: float, deadline: float
) -> Capability:
    """Unserved energy is convex in the added load, so every tangent bounds that from above."""
    own = [_Year(problem, histories, deadline) for problem, histories in years]
    systems = [problem.system for problem, _ in years]
    weights = np.array([system.timeline.years for system in systems])
    weights /= weights.sum()
    demands_mwh = weights @ [
        [max(system.yearly_mwh(mw), 0) for mw in system.demands_mw.values()] for system in systems
    ]
    allowed_mwh_yr = unserved_share * float(weights @ [s.sheddable_mwh_yr for s in systems])

    def tried(load_mw: float) -> _Trial:
        trials = [year.tried(load_mw, demands_mwh / demands_mwh.sum()) for year in own]
        return _Trial(
            weights @ [trial.unserved_mwh_yr for trial in trials],
            weights @ [trial.slope_h_yr for trial in trials],
            {n: weights @ [t.relief_h_yr[n] for t in trials] for n in trials[0].relief_h_yr},
        )

    load_mw, trial = _most_load(tried, allowed_mwh_yr, systems[0].size_mw)
    slope, credits = trial.slope_h_yr.mean(), {}
    for name, relief in trial.relief_h_yr.items():
        credit = relief.mean() / slope
        credits[name] = (credit + (relief - credit * trial.slope_h_yr) / slope).tolist()
    errors_mw = (trial.unserved_mwh_yr.mean() - trial.unserved_mwh_yr) / slope
    return Capability(load_mw, errors_mw.tolist(), credits, int(np.count_nonzero(trial.slope_h_yr)))


def _most_load(
    tried: Callable[[float], _Trial], allowed_mwh_yr: float, size_mw: float
) -> tuple[float, _Trial]:
    """With the trial whose tangent meets the standard there."""
    load_mw, stride_mw, last = 0.0, _FIRST_STRIDE * size_mw, None
    for _ in range(_MOST_ITERATIONS):
        trial = tried(load_mw)
        unserved, slope = float(trial.unserved_mwh_yr.mean()), float(trial.slope_h_yr.mean())
        if unserved > 0 and slope > 0:
            step_mw, last = (allowed_mwh_yr - unserved) / slope, trial
            load_mw += step_mw
            if abs(step_mw) < _WITHIN * size_mw:
                return load_mw, trial
        elif unserved > allowed_mwh_yr:
            break
        elif last:  # The standard allows nothing, and this is the most load that is all served.
            return load_mw, last
        else:
            load_mw, stride_mw = load_mw + stride_mw, 2 * stride_mw
    raise SolveError("the search for the load that the fleet carries did not settle")


class _Year:
    def __init__(self, problem: Problem, histories: Histories | None, deadline: float) -> None:
        self._dispatch, self._histories = LeastUnserved(problem, False, deadline), histories
        self._system, plants = problem.system, self._dispatch.plants
        self._served_up_to_mw = np.full(len(histories.samples) if histories else 1, -np.inf)
        sized: list[Sized] = [*plants.dispatched, *self._system.stores, *self._system.lines]
        self._sized = [unit for unit in sized if unit.initial_mw > TRACE * self._system.size_mw]
        self._sizes_mw: dict[str, float] = defaultdict(float)
        for unit in [*self._sized, *plants.free]:
            self._sizes_mw[unit.technology] += _weight_mw(unit, self._system.size_mw)

    def tried(self, load_mw: float, zone_shares: Floats) -> _Trial:
        unserved, slopes, *reliefs = np.zeros((2 + len(self._sizes_mw), len(self._served_up_to_mw)))
        trial = _Trial(unserved, slopes, dict(zip(self._sizes_mw, reliefs, strict=True)))
        for n, supply in enumerate(self._supplies()):
            if load_mw <= self._served_up_to_mw[n]:
                continue
            unserved_mw = self._dispatch.unserved_mw(supply, load_mw * zone_shares)
            if not unserved_mw.any():
                self._served_up_to_mw[n] = load_mw
                continue
            duals = self._dispatch.duals()
            unserved[n] = self._system.yearly_mwh(unserved_mw)
            slopes[n] = (duals.of_demand @ zone_shares).sum()
            for unit, relief_mwh_yr in self._reliefs(duals):
                share = 1 / self._sizes_mw[unit.technology]
                trial.relief_h_yr[unit.technology][n] += share * relief_mwh_yr
        return trial

    def _supplies(self) -> Iterator[Supply]:
        """They are drawn again for each load, so that memory does not grow with the samples."""
        if not (histories := self._histories):
            yield from self._dispatch.plants.supplies(None)
            return
        for first in range(0, len(histories.samples), BATCH):
            batch = replace(histories, samples=histories.samples[first : first + BATCH])
            yield from self._dispatch.plants.supplies(batch)

    def _reliefs(self, duals: Duals) -> Iterator[tuple[Sized, float]]:
        """What each would serve if it were twice its size, to first order.

        What is added fails by itself, at the plant's rate.
        """
        system, plants, steps = self._system, self._dispatch.plants, duals.steps
        for plant in plants.free:
            prices = duals.of_supply[:, system.node_number(plant.zone)]
            per_mw = float(prices @ plants.mean_output(plant)[steps])
            yield plant, _weight_mw(plant, system.size_mw) * per_mw
        if duals.of_columns is None or duals.of_rows is None:
            return
        program, unit_mw = self._dispatch.program, power_unit_mw(system)
        bounds = np.where(duals.of_columns < 0, program.upper[steps], program.lower[steps])
        gains = -unit_mw * duals.of_columns * np.where(np.isfinite(bounds), bounds, 0)

        def of(family: str) -> Floats:
            return gains[:, program.columns[family]].T

        for unit, gain in zip(plants.dispatched, of("output_mw"), strict=True):
            yield unit, float(gain @ (1 - system.values(unit.forced_outage_rate))[steps])
        for rows in map(program.rows.__getitem__, RAMPS):
            limits = np.nan_to_num(program.row_upper[steps][:, rows], posinf=0)
            ramped = (unit for unit in plants.dispatched if unit.is_dispatchable)
            own = -unit_mw * (duals.of_rows[:, rows] * limits).sum(axis=0)
            yield from zip(ramped, own.tolist(), strict=False)
        of_pools = (of("charge_mw") + of("discharge_mw") + of("soc_mwh")).sum(axis=1)
        for pool, total in zip(self._dispatch.pools.stores, of_pools.tolist(), strict=True):
            yield from ((store, share * total) for store, share in pool.shares)
        two_way = [line for line in system.lines if not line.one_way]
        for lines, family in ((system.lines, "flow_mw"), (two_way, "reverse_flow_mw")):
            totals = zip(lines, of(family).sum(axis=1).tolist(), strict=True)
            yield from ((line, total) for line, total in totals if line in self._sized)


def _weight_mw(unit: Sized, size_mw: float) -> float:
    """A technology grows in proportion to what stands, or evenly if nothing of it does."""
    return max(unit.initial_mw, TRACE * size_mw)
