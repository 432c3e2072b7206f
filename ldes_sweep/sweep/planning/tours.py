"""An order of the draws in which each lies near the one before."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.distributions import Value

_MOST_AT_ONCE = 1024
"""More draws are halved first, so that the time grows in proportion to their number."""


def tour(values: Mapping[str, Sequence[Value]], count: int) -> list[int]:
    """Distance is by rank, so that no parameter's unit matters."""
    ranks = [np.unique(own, return_inverse=True)[1] for own in values.values()]
    places = np.column_stack([np.zeros(count), *(rank / max(rank.max(), 1) for rank in ranks)])
    order: list[int] = []
    for cell in _cells(places, np.arange(count)):
        own, here = places[cell], places[order[-1] if order else cell[0]]
        is_visited = np.zeros(len(cell))
        for _ in cell:
            nearest = int((((own - here) ** 2).sum(axis=1) + is_visited).argmin())
            is_visited[nearest], here = np.inf, own[nearest]
            order.append(int(cell[nearest]))
    return order


def _cells(places: Floats, draws: Ints) -> list[Ints]:
    if len(draws) <= _MOST_AT_ONCE:
        return [draws]
    widest = np.ptp(places[draws], axis=0).argmax()
    halves = np.array_split(draws[np.argsort(places[draws, widest], kind="stable")], 2)
    return [cell for half in halves for cell in _cells(places, half)]
