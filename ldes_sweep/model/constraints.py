"""A user's own linear constraint, as a case or a scenario states it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .components import Sized
from .timeline import Per

AT_MOST, AT_LEAST, EQUAL_TO = "at_most", "at_least", "equal"
SIZES = {"capacity_mw": "MW", "new_capacity_mw": "MW", "storage_mwh": "MWh of storage"}
TOTALS = {"energy_mwh": "MWh", "charge_mwh": "MWh", "emissions_t": "t"}
QUANTITIES = SIZES | TOTALS
"""What may be summed, each with its unit."""


@dataclass(frozen=True)
class Term:
    quantity: str
    picks: tuple[tuple[str, str], ...]
    """Each component's home and name. One that a problem lacks counts as nothing."""
    times: float = 1.0


@dataclass(frozen=True)
class Constraint:
    name: str
    terms: tuple[Term, ...]
    sense: str
    limits: tuple[float, ...]
    """One number, or one for each month from January."""
    per: Per = "year"
    penalty: float | None = None
    """For each unit by which it is missed. Without one it is hard."""

    @property
    def is_of_sizes(self) -> bool:
        return self.terms[0].quantity in SIZES

    def picked(self, equipment: Iterable[Sized]) -> Iterator[tuple[Sized, Term]]:
        named = {(unit.home, unit.name): unit for unit in equipment}
        for term in self.terms:
            yield from ((named[pick], term) for pick in term.picks if pick in named)

    def __str__(self) -> str:
        ends = dict.fromkeys(f"{end(self.limits):,.10g}" for end in (min, max))
        amount = f"{' to '.join(ends)} {QUANTITIES[self.terms[0].quantity]}"
        per = "" if self.is_of_sizes else " in all" if self.per == "all" else f" a {self.per}"
        sense = "exactly" if self.sense == EQUAL_TO else self.sense.replace("_", " ")
        soft = "" if self.penalty is None else f", or pay {self.penalty:,.10g} for each unit missed"
        return f"{self.name} ({sense} {amount}{per}{soft})"
