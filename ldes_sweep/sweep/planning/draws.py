"""The curves and baselines of a variant's draws. Those that are one problem have one name."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..inputs.scenario.uncertainty import Uncertainty
from ..variants.variant import Variant
from .jobs import BaselineJob
from .questions import Question, beside, terms_of
from .sources import Sources
from .tours import tour


@dataclass(frozen=True, eq=False, slots=True)
class Draw:
    baseline: BaselineJob
    questions: list[Question]
    """One for each of the variant's curves."""


def planned_draws(variant: Variant, uncertainty: Uncertainty, sources: Sources) -> Iterator[Draw]:
    """In the order of a tour."""
    bases = uncertainty.bases[variant.name].values()
    moving = {name for base in bases for name in base.reach.points or base.reach.baseline}
    places = {name: values for name, values in uncertainty.values.items() if name in moving}
    for number in tour(places, uncertainty.count):
        base = uncertainty.base(variant.name, number)
        source = sources.of(base.variant).with_values(uncertainty.drawn(base, base.changes, number))
        designs = zip(source.variant.grid.assets, terms_of(source.variant), strict=True)
        own: dict[str, Any] = {"draw": number + 1, "beside": beside(source)}
        yield Draw(
            source.baseline,
            [
                Question(variant, source.curve(asset), source.baseline.id, terms, **own)
                for asset, terms in designs
            ],
        )
