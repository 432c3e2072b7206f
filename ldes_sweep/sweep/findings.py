"""Collect every problem in the inputs, so that one run reports them all."""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from .errors import InputError

_SHOWN_OF_A_KIND = 5
_SHOWN_NAMES = 40
_NOTES = (
    *("case_note", "currency", "scaled_to_year", "new_line", "carrier", "penalty_paid", "fallback"),
    *("losing_plants", "footnote", "net_demand", "step_ends", "no_portfolio", "partial_price"),
)


@dataclass(frozen=True)
class Finding:
    """Something that a reader of the answers should know, about the inputs or the results."""

    kind: str
    place: str
    """A file and row, or a key. Empty if it is of the whole study."""
    what: str
    numbers: Mapping[str, float] = field(default_factory=dict, compare=False)
    """Those in its words that a program may want."""

    @property
    def label(self) -> str:
        """A note only says what the answers assume. A warning asks for a check or a change."""
        return "note" if self.kind in _NOTES else "warning"

    def __str__(self) -> str:
        return f"{self.place}: {self.what}" if self.place else self.what


class Findings:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[Finding] = []
        self._seen: set[str] = set()
        self._counts: Counter[Hashable] = Counter()

    def error(self, where: str, what: str, *, kind: str | None = None) -> None:
        """Errors with one `kind`, such as a column's, are cut short after the first few."""
        if kind is not None:
            if f"{where}: {what}" in self._seen:  # Each variant reads the scenario's keys again.
                return
            self._seen.add(f"{where}: {what}")
            self._counts[kind] += 1
        if kind is None or self._counts[kind] <= _SHOWN_OF_A_KIND:
            self.errors.append(f"{where}: {what}")

    def warn(self, kind: str, where: str, what: str, **numbers: float) -> None:
        if (finding := Finding(kind, where, what, numbers)) not in self.warnings:
            self.warnings.append(finding)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Record a problem that ends one step, and carry on with the next."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def raise_errors(self) -> None:
        hidden = [
            f"{kind}: and {count - _SHOWN_OF_A_KIND} more like these"
            for kind, count in self._counts.items()
            if count > _SHOWN_OF_A_KIND
        ]
        if self.errors:
            raise InputError([*dict.fromkeys(self.errors), *hidden])


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = ", ..." if len(distinct) > _SHOWN_NAMES else ""
    return ", ".join(distinct[:_SHOWN_NAMES]) + more or "none"


def choices(wrong: str, names: Iterable[str], lead: str = "allowed") -> str:
    names = list(names)
    nearest = difflib.get_close_matches(wrong[:80], names, n=1, cutoff=0.66)
    guess = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}({lead}: {listed(names)})"
