"""The hour that a rule gets when it is written once, for many real hours."""

from dataclasses import dataclass
from typing import NoReturn


@dataclass(frozen=True, eq=False)
class Hour:
    """It steps once either way, around the cycle, and tells only whether it is the first or last.

    A rule that asked more, as `t % 24 == 18` does, would be written wrongly for all other hours.
    """

    number: int
    steps: int
    has_moved: bool = False

    def __add__(self, ahead: int) -> "Hour":
        if self.has_moved or abs(ahead) > 1:
            raise ValueError("a constraint uses an hour that is more than one step away")
        return Hour((self.number + ahead) % self.steps, self.steps, has_moved=True)

    def __sub__(self, back: int) -> "Hour":
        return self + -back

    def __mod__(self, cycle: int) -> "Hour":
        return self if cycle == self.steps else _refuse()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Hour):
            return self.number == other.number
        is_an_end = other in (0, self.steps - 1) and not self.has_moved
        return self.number == other if is_an_end else _refuse()

    def __hash__(self) -> int:
        return hash((Hour, self.number))

    def __bool__(self) -> bool:
        return self != 0

    def __repr__(self) -> str:
        return str(self.number)


def _refuse() -> NoReturn:
    raise ValueError("a constraint tests which hour it is; give it an hourly series instead")
