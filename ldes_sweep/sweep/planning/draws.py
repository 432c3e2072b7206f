"""The curves and baselines of a variant's draws. What a parameter cannot reach is shared."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..inputs.case.case import items_of
from ..inputs.scenario.drawn import Change, KeyChange, spares_dispatch, with_values
from ..inputs.scenario.uncertainty import Base, Uncertainty
from ..inputs.scenario.variant import Variant
from .curves import Curve
from .identity import digest
from .questions import Question, terms_of
from .sources import Sources
from .tours import tour


@dataclass(frozen=True, eq=False, slots=True)
class Draw:
    baseline: Curve
    questions: list[Question]
    """One for each of the variant's curves."""


def planned_draws(variant: Variant, uncertainty: Uncertainty, sources: Sources) -> Iterator[Draw]:
    """In the order of a tour."""
    bases = uncertainty.bases[variant.name].values()
    moving = {name for base in bases for name in base.reach.points or base.reach.baseline}
    makers: dict[Base, _Maker] = {}
    for number in tour(
        {n: v for n, v in uncertainty.values.items() if n in moving}, uncertainty.count
    ):
        if (base := uncertainty.base(variant.name, number)) not in makers:
            makers[base] = _Maker(base, uncertainty, sources)
        yield makers[base].draw(variant, number)


class _Maker:
    def __init__(self, base: Base, uncertainty: Uncertainty, sources: Sources) -> None:
        self._base, self._uncertainty, source = base, uncertainty, sources.of(base.variant)
        self._baseline = source.baseline()
        self._curves = list(map(source.curve, base.variant.grid.assets))
        self._terms = terms_of(base.variant)
        self._marks = {change: self._mark(change) for change in base.changes.values()}

    def draw(self, variant: Variant, number: int) -> Draw:
        base = self._base
        reach = self._base.reach
        terms = self._terms
        assets = self._base.variant.grid.assets
        if reach.terms:
            priced = with_values(base.variant, self._uncertainty.drawn(base, reach.terms, number))
            terms, assets = terms_of(priced), priced.grid.assets
        baseline = self._drawn(self._baseline, reach.baseline, number)
        questions = []
        for plain, asset, own in zip(self._curves, assets, terms, strict=True):
            curve = self._drawn(
                replace(plain, recipe=replace(plain.recipe, asset=asset)), reach.points, number
            )
            questions.append(Question(variant, curve, baseline.id, own, draw=number + 1))
        return Draw(baseline, questions)

    def _drawn(self, plain: Curve, names: Iterable[str], number: int) -> Curve:
        if not (drawn := self._uncertainty.drawn(self._base, names, number)):
            return replace(plain, is_plain=False)
        marked = [(self._marks[change], value, spares_dispatch(change)) for change, value in drawn]
        return Curve(
            digest([plain.id, marked]),
            replace(plain.recipe, drawn=drawn),
            plain.kin,
            digest([plain.structure, [(mark, spares or value) for mark, value, spares in marked]]),
            is_plain=False,
        )

    def _mark(self, change: Change) -> str:
        """By names, since the order of a case's rows does not count."""
        if isinstance(change, KeyChange):
            return digest([change.key, change.policies])
        items = items_of(self._base.variant.system)
        names = sorted((type(items[n]).__name__, items[n].name) for n in change.chosen)
        return digest([change.column, change.is_factor, names])
