"""Which generators HiGHS should hold in each hour: a few on either side of the price."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, Mask
from ...compiled.two_stage import TwoStageLP
from ...grouping import grouped

_NEAR_SHARE = 0.3
"""A generator is near the margin if the price is within this share of its cost."""
_MOST_NEAR = 16
"""In one hour, so that a large fleet is no more work for the simplex than a small one."""
_MOST_JOINING = 20
_IDLE_SOLVES = 3
_Array = TypeVar("_Array", Floats, Mask)


class MeritOrder:
    def __init__(self, lp: TwoStageLP) -> None:
        self.may_rest = lp.marked(lambda hints: hints.in_merit_order) & (lp.cost > 0)
        self.may_rest[lp.sized] = False
        self._layout = lp.layout
        items = np.flatnonzero(lp.layout.by_item(self.may_rest).any(axis=1))
        self._items = slice(items.min(), items.max() + 1) if len(items) else slice(0, 0)
        self._cost = self._own(lp.cost)
        self._idle_solves = np.zeros(self._cost.shape, np.int8)
        self._run = _runs(lp, items)

    def near(self, reduced_costs: Floats) -> Ints:
        distance = np.abs(self._own(reduced_costs), dtype=np.float32)
        distance /= _NEAR_SHARE
        is_close = (distance < self._cost) & self._own(self.may_rest)
        near = self._fewest(is_close, distance, _MOST_NEAR)
        self._idle_solves += self._idle_solves <= _IDLE_SOLVES
        self._idle_solves *= ~near
        return self._columns(near)

    def joining(self, is_mispriced: Mask, reduced_costs: Floats) -> Ints:
        """The most mispriced few in each hour: every pivot must sort through all that join."""
        losses = -np.abs(self._own(reduced_costs), dtype=np.float32)
        joining = self._fewest(self._own(is_mispriced & self.may_rest), losses, _MOST_JOINING)
        self._idle_solves *= ~joining
        return self._columns(joining)

    def followers(self, is_mispriced: Mask) -> tuple[Ints, Ints]:
        """Where too many would join, one of each run goes ahead: the others, and their scouts."""
        own = self._own(is_mispriced & self.may_rest)
        columns = self._columns(own & (own.sum(axis=0) > _MOST_JOINING)).astype(np.int32)
        layout = self._layout
        runs = layout.column(self._run[layout.item_of(columns)], layout.step_of(columns))
        first = np.full(runs.max(initial=0) + 1, len(is_mispriced), np.int32)
        np.minimum.at(first, runs, columns)
        scouts = first[runs]
        return columns[scouts != columns], scouts[scouts != columns]

    def idle(self, is_held: Mask) -> Ints:
        return self._columns(
            self._own(is_held & self.may_rest) & (self._idle_solves > _IDLE_SOLVES)
        )

    def _own(self, by_column: _Array) -> _Array:
        return self._layout.by_item(by_column)[self._items]

    def _columns(self, chosen: Mask) -> Ints:
        columns: Ints = np.flatnonzero(chosen) + int(self._layout.column(self._items.start, 0))
        return columns

    @staticmethod
    def _fewest(chosen: Mask, score: NDArray[np.float32], most: int) -> Mask:
        """In each hour, no more than the `most` with the lowest score."""
        crowded = np.flatnonzero(chosen.sum(axis=0) > most)
        if len(crowded):
            scores = np.where(chosen[:, crowded], score[:, crowded], np.inf)
            chosen[:, crowded] &= scores <= np.partition(scores, most - 1, axis=0)[most - 1]
        return chosen


def _runs(lp: TwoStageLP, items: Ints) -> Ints:
    """For each item, the first of its run of neighbours in cost."""
    costs = lp.layout.by_item(lp.cost).mean(axis=1)
    first, length = np.arange(len(costs), dtype=np.int32), max(len(items) // _MOST_JOINING, 1)
    by_cost = sorted(items.tolist(), key=costs.__getitem__)
    for alike in grouped(by_cost, lambda item: lp.footprint(item, lp.is_energy_row)):
        first[list(alike)] = np.repeat(alike[::length], length)[: len(alike)]
    return first
