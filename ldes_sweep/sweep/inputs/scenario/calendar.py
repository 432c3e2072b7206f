"""Where the years and months of a series begin, by its dates or else by its hours."""

import re
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from ....model.arrays import Floats, Ints
from ....model.timeline import HOURS_PER_LEAP_YEAR, HOURS_PER_YEAR, Calendar
from ...findings import quoted
from ...variants.variant import Times
from ..reading.entry import Entry

Day: TypeAlias = tuple[int, int]
"""A month, and a day of it."""

NEW_YEAR: Day = 1, 1
MEAN_YEAR_H = 8766

_DAY = re.compile(r"(?:-{0,2})(\d{1,2})-(\d{1,2})")
_SPARE_H = 7 * 24
_YEARS_DIFFER_H = 30
"""A year may be 52 weeks, or a leap year."""
_SHORTEST_END_H = 31 * 24
"""Less than this at either end of several years counts with the year beside it."""
_HOUR = np.timedelta64(3600, "s")


def read_year_start(entry: Entry) -> Day | None:
    if not (text := entry.text()):
        return None
    with suppress(ValueError):
        if found := _DAY.fullmatch(text):
            return date(2001, int(found[1]), int(found[2])).timetuple()[1:3]
    entry.error(f"{quoted(text)} is not a month and a day that every year has, such as 07-01")
    return None


def weather_years(times: Times, year_start: Day) -> Ints:
    """For each time, the calendar year in which its weather year begins."""
    years = times.astype("M8[Y]").astype(int) + 1970
    return np.asarray(years - (_places_h(times) < _place_h(*year_start)))


def whole_years(hours: float) -> int | None:
    """How many years they are, if they are about a whole number."""
    years = max(round(hours / MEAN_YEAR_H), 1)
    return years if abs(hours - years * MEAN_YEAR_H) <= _SPARE_H + years * _YEARS_DIFFER_H else None


def calendar_of(
    length_h: Floats, times: Times | None, year_start: Day | None, skipped_h: float
) -> tuple[Calendar, tuple[int, ...]]:
    """With the name of each year. Without `year_start`, years begin where the series does.

    Only the day within the year counts, since a typical year is made of months of many years.
    """
    start_h = np.cumsum(length_h) - length_h
    total_h = round(float(length_h.sum()), 6)
    dates = _assumed_dates(start_h, total_h, skipped_h) if times is None else times
    places_h = _places_h(dates)
    since_h = (places_h - (_place_h(*year_start) if year_start else places_h[0])) % _place_h(13, 1)
    later = (np.flatnonzero(np.diff(since_h) < -24) + 1).tolist()  # Clocks go back by less.
    if later and total_h - start_h[later[-1]] < min(_SHORTEST_END_H, start_h[later[0]] / 2):
        later.pop()
    if later and start_h[later[0]] < min(_SHORTEST_END_H, (total_h - start_h[later[-1]]) / 2):
        later.pop(0)
    months = dates.astype("M8[M]").astype(int) % 12 + 1
    firsts = sorted({0, *(np.flatnonzero(np.diff(months)) + 1).tolist(), *_gaps(places_h, months)})
    calendar = Calendar(tuple(later), tuple(zip(firsts, months[firsts].tolist(), strict=True)))
    if times is None:
        return calendar, tuple(range(1, len(later) + 2))
    middles = times[[(a + b) // 2 for a, b in pairwise([0, *later, len(times)])]]
    first_day = (times[0] + 24 * _HOUR).item().timetuple()[1:3]  # UTC may start a year early.
    return calendar, tuple(weather_years(middles, year_start or (first_day[0], 1)).tolist())


def _gaps(places_h: Floats, months: Ints) -> list[int]:
    """The steps at which the same month of another year follows."""
    return list((np.flatnonzero((np.diff(places_h) < -24) & (np.diff(months) == 0)) + 1).tolist())


def _assumed_dates(start_h: Floats, total_h: float, skipped_h: float) -> Times:
    """The table begins on 1 January, and its years are of one length."""
    years = whole_years(total_h)
    year_h = total_h / years if years and total_h >= HOURS_PER_YEAR else HOURS_PER_YEAR
    into_year_h = (start_h + skipped_h + 1e-6) % year_h
    year = "2000" if year_h == HOURS_PER_LEAP_YEAR else "2001"
    last_h = HOURS_PER_LEAP_YEAR if year == "2000" else HOURS_PER_YEAR
    seconds = (3600 * np.minimum(into_year_h, last_h - 1 / 60)).astype("m8[s]")
    return np.asarray(np.datetime64(year, "s") + seconds)


def _place_h(month: Any, day: Any) -> Any:
    """A measure of the time of year that is the same in leap years."""
    return 24 * (31 * (month - 1) + day - 1)


def _places_h(times: Times) -> Floats:
    months = times.astype("M8[M]")
    return np.asarray(_place_h(months.astype(int) % 12 + 1, 1) + (times - months) / _HOUR)
