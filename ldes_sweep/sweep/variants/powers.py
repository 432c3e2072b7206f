"""Some points of a curve, by their powers or by what they are."""

from dataclasses import dataclass

PEAK_POWER, BEST_POWER = "peak", "best"


@dataclass(frozen=True, slots=True)
class Powers:
    given_gw: frozenset[float] = frozenset()
    """On the grid or not."""
    words: frozenset[str] = frozenset()

    def __or__(self, other: "Powers") -> "Powers":
        return Powers(self.given_gw | other.given_gw, self.words | other.words)

    def names(self) -> list[str]:
        given = (f"{gw:g} GW" for gw in sorted(self.given_gw))
        return [*given, *(f"the {word}" for word in sorted(self.words))]


NONE, BEST = Powers(), Powers(words=frozenset([BEST_POWER]))
ZERO = Powers(frozenset([0.0]))
