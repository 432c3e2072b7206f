"""Which of some technologies that meet one system is the best."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

from .appraisal import PAYS
from .economics import ALIKE_WITHIN

_Choice = TypeVar("_Choice")
_PAYS, _PRICED, _UNPRICED, _UNKNOWN = range(4)


class Merit(NamedTuple):
    """The lower, the better."""

    tier: int
    badness: float


def merit_of(
    verdict: str | None, cost_usd_yr: float, highest_price: float | None, price: float | None
) -> Merit:
    """One that pays counts by the system's whole cost, and another by how near it comes to that.

    The cost includes the price, and the penalties that are avoided. The prices are overnight.
    """
    if verdict == PAYS:
        return Merit(_PAYS, cost_usd_yr)
    if highest_price is None:
        return Merit(_UNKNOWN, 0.0)
    return (
        Merit(_UNPRICED, -highest_price)
        if price is None
        else Merit(_PRICED, -highest_price / (price or 1))
    )


def by_merit(merits: Mapping[_Choice, Merit], tolerance: float) -> Iterator[_Choice]:
    """From the best. Those that differ by no more than the solver's gaps keep their order."""
    place = {choice: n for n, choice in enumerate(merits)}
    equals: list[_Choice] = []
    for choice in sorted(merits, key=merits.__getitem__):
        tier, badness = merits[equals[0] if equals else choice]
        within = 3 * tolerance if tier == _PAYS else ALIKE_WITHIN / 10
        is_near = math.isclose(merits[choice].badness, badness, rel_tol=max(within, 1e-9))
        if not (is_near and merits[choice].tier == tier):
            yield from sorted(equals, key=place.__getitem__)
            equals = []
        equals.append(choice)
    yield from sorted(equals, key=place.__getitem__)
