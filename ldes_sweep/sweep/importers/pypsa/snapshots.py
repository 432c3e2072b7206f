"""The snapshots that are imported, and what their weights become."""

from typing import Any

import numpy as np

from ....model.arrays import Floats
from ....model.timeline import Calendar, Timeline
from ...errors import InputError
from ...findings import listed

_ALIKE = 1e-9


class Snapshots:
    """Stores' weights are the steps' lengths. A case has one more weight, for costs and totals.

    Where limits on energy need that for the generators' weights, costs get the difference.
    """

    def __init__(self, network: Any, period: int | None, source: str) -> None:
        self.period = _chosen_period(network, period, source)
        weights = network.snapshot_weightings
        if self.period is not None:
            weights = weights[weights.index.get_level_values(0) == self.period]
        if not (weights > 0).all(axis=None):
            raise InputError(
                f"{source}: has snapshot weights that are not above 0; no approximation"
            )
        self.index = weights.index
        self.length_h, objective, energy = (
            _evened(weights[name].to_numpy(float)) for name in ("stores", "objective", "generators")
        )
        counted = energy if _limits_energy(network) else objective
        self.weight = _evened(counted / self.length_h)
        self.timeline = Timeline(self.length_h, self.weight, Calendar())
        self.cost_factor = _evened(objective / counted * counted.mean() / objective.mean())
        """On the running costs of each step."""
        self.money_a_year = self.timeline.hour_weight / float(objective.mean())
        """What turns the network's costs into yearly ones."""
        self.energy_a_year = self.timeline.hour_weight / float(energy.mean())
        years = network.investment_period_weightings["years"]
        self.years = 1.0 if self.period is None else float(years[self.period])
        """For how many its period stands in a global constraint."""


def _chosen_period(network: Any, period: int | None, source: str) -> int | None:
    periods = list(map(int, network.periods))
    if period is None and len(periods) < 2:
        return periods[0] if periods else None
    if period not in periods:
        what = f"has no investment period {period}" if period else "has several investment periods"
        advice = (
            f"choose one of {listed(map(str, periods))} with --period"
            if periods
            else "leave --period out"
        )
        raise InputError(f"{source}: {what}; {advice}")
    return period


def _evened(values: Floats) -> Floats:
    """Without differences that are only rounding."""
    return values if np.ptp(values) > _ALIKE * values.max() else np.full(len(values), values[0])


def _limits_energy(network: Any) -> bool:
    kinds = network.global_constraints["type"].isin(["primary_energy", "operational_limit"])
    sums = network.generators[["e_sum_min", "e_sum_max"]].to_numpy(float)
    return bool(kinds.any() or np.isfinite(sums).any())
