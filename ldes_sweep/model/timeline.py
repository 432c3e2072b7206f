"""The steps of a series: how long each is, how much it counts, and its year and month."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .arrays import Floats, Ints

HOURS_PER_YEAR = 8760
HOURS_PER_LEAP_YEAR = 8784
_MONTHS_H = tuple(24 * days for days in (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31))
_LEAP_FEBRUARY_H = 29 * 24
_CLOCK_CHANGE_H = 1.01

Per: TypeAlias = Literal["year", "month", "all", "mean_year"]


@dataclass(frozen=True)
class Calendar:
    """The steps at which years and months begin. By default all steps are one year."""

    later_years: tuple[int, ...] = ()
    months: tuple[tuple[int, int], ...] = ()
    """Each one's first step, and its number in the year from 1."""

    def at(self, steps: Ints) -> "Calendar":
        """For a series of only these steps."""
        years = np.searchsorted(self.later_years, steps, "right")
        runs = np.searchsorted([first for first, _ in self.months], steps, "right")
        firsts = np.flatnonzero(np.diff(runs, prepend=0)).tolist()
        return Calendar(
            tuple((np.flatnonzero(np.diff(years)) + 1).tolist()),
            tuple((first, self.months[runs[first] - 1][1]) for first in firsts),
        )


class Period(NamedTuple):
    """Steps over which something is summed."""

    start: int
    stop: int
    share: float
    """Of a whole year or month. A limit holds for this share of it."""
    year: int | None = None
    """Among those of the series, from 0."""
    month: int | None = None

    @property
    def steps(self) -> slice:
        return slice(self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Timeline:
    length_h: Floats
    weight: Floats
    """Beside the other steps, for each of its hours."""
    calendar: Calendar

    @cached_property
    def hours(self) -> float:
        return round(
            math.fsum(self.length_h) if self.is_uneven else self.mean_step_h * len(self), 6
        )

    def __len__(self) -> int:
        return len(self.length_h)

    @cached_property
    def is_uneven(self) -> bool:
        """Whether some steps are longer than others, or count more."""
        return bool(np.ptp(self.length_h) or np.ptp(self.weight))

    @cached_property
    def mean_step_h(self) -> float:
        return float(self.length_h.mean() if self.is_uneven else self.length_h[0])

    @cached_property
    def stretch(self) -> Floats:
        """How much each step counts, beside the mean step."""
        counted = self.length_h * self.weight
        return counted / counted.mean() if self.is_uneven else np.ones(len(self))

    @cached_property
    def counted_h(self) -> Floats:
        """What each step adds to a sum over the series. Together they are its hours."""
        return self.mean_step_h * self.stretch

    @property
    def hour_weight(self) -> float:
        """How many hours of a year the mean step stands for."""
        is_leap_year = self.hours == HOURS_PER_LEAP_YEAR
        return self.mean_step_h if is_leap_year else HOURS_PER_YEAR / len(self)

    @property
    def years(self) -> float:
        """How many it spans, a leap year counting as one."""
        return sum(year.share for year in self._years)

    @property
    def repeats_a_year(self) -> float:
        return self.hour_weight / self.mean_step_h

    @cached_property
    def since_last_h(self) -> Floats:
        """From the middle of the step before to each one's own."""
        return (self.length_h + np.roll(self.length_h, 1)) / 2

    def periods(self, per: Per) -> list[Period]:
        """A year is scaled as it would be alone. `all` is a total, over a year or more."""
        if per == "month":
            return self._months
        if per == "year":
            return self._years
        share = min(self.years, 1) if per == "all" else 1 / self.repeats_a_year
        return [Period(0, len(self), share)]

    def sums(self, hourly: Floats, periods: Sequence[Period]) -> Floats:
        """Of a rate in each step, scaled up to each whole period."""
        totals = np.add.reduceat(hourly * self.counted_h, [period.start for period in periods])
        return np.asarray(totals / [period.share for period in periods])

    def by_step(self, values: Sequence[float] | Floats, periods: Sequence[Period]) -> Floats:
        """Each period's value, in all its steps."""
        return np.repeat(np.asarray(values, float), [p.stop - p.start for p in periods])

    @cached_property
    def _years(self) -> list[Period]:
        return [
            Period(start, stop, 1 if hours == HOURS_PER_LEAP_YEAR else hours / HOURS_PER_YEAR, year)
            for year, (start, stop, hours) in enumerate(
                self._spans([0, *self.calendar.later_years])
            )
        ]

    @cached_property
    def _months(self) -> list[Period]:
        firsts, numbers = zip(*self.calendar.months, strict=True)
        periods = []
        for (start, stop, hours), month in zip(self._spans(firsts), numbers, strict=True):
            whole_h = _MONTHS_H[month - 1]
            is_whole = abs(hours - whole_h) < _CLOCK_CHANGE_H
            is_whole |= month == 2 and hours == _LEAP_FEBRUARY_H
            year = bisect_right(self.calendar.later_years, start)
            periods.append(Period(start, stop, 1 if is_whole else hours / whole_h, year, month))
        return periods

    def _spans(self, firsts: Sequence[int]) -> Iterator[tuple[int, int, float]]:
        for start, stop in pairwise([*firsts, len(self)]):
            yield start, stop, round(float(self.counted_h[start:stop].sum()), 6)
