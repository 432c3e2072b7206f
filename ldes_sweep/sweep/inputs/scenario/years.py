"""The rows of an hourly table that a variant models: some of its years, or a window of hours."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta

import numpy as np

from ....model.arrays import Floats, Ints, Mask
from ....model.timeline import HOURS_PER_YEAR, Timeline
from ...findings import listed, quoted
from ...variants.variant import Times
from ..reading.entry import Entry
from ..reading.moments import read_moment
from ..reading.numbers import is_number
from .calendar import MEAN_YEAR_H, NEW_YEAR, Day, weather_years, whole_years

_ZONED = re.compile(r"(?i):\d\d ?(z|utc|gmt|[+-]\d)")
_SHORTEST_YEAR_H = 360 * 24


def chosen_years(
    entry: Entry, times: Times | None, length_h: Floats, year_start: Day | None, may_scale: bool
) -> dict[int, Mask]:
    """The rows of each, by the calendar year in which it begins."""
    if times is None:
        entry.error("needs dates with years in the hourly table")
        return {}
    if entry.is_name and not entry.is_word():
        entry.error(
            f"must be each, a list of years, or {{together: each}}, not {quoted(entry.value)}"
        )
        return {}
    years = weather_years(times, year_start or NEW_YEAR)
    starts = times[np.unique(years, return_index=True)[1]].tolist()
    hours = {y: round(float(length_h[years == y].sum()), 6) for y in dict.fromkeys(years.tolist())}

    def parts(chosen: Iterable[int]) -> str:
        return listed(f"{year} ({hours[year]:g} hours)" for year in chosen)

    least_h = min(_SHORTEST_YEAR_H, max(hours.values()) / 1.02)
    if entry.is_word():
        wanted = [year for year in hours if hours[year] >= least_h]
        # The same season of each year can be compared, but the two ends of one year cannot.
        noun = "weather year" if year_start else "calendar year"
        seasons = {start.month for start in starts}
        if max(hours.values()) < _SHORTEST_YEAR_H and len(seasons) > 1:
            entry.error(
                f"finds no whole {noun}, but only {parts(hours)}; "
                "leave `years` out, or say where they begin with `year_start`"
            )
            return {}
        if short := [year for year in hours if year not in wanted]:
            entry.findings.warn(
                "years_left_out", entry.where, f"leaves out {parts(short)}, as only parts of years"
            )
    else:
        wanted = [int(year) for year in entry.numbers()]
        if not entry.items():
            entry.error("is an empty list: it must be `each`, or name a year")
    for year in wanted:
        if year not in hours:
            entry.error(f"{year} is not in the hourly table, which has {listed(map(str, hours))}")
    partial = [year for year in wanted if hours.get(year, np.inf) < _SHORTEST_YEAR_H]
    if odd := [year for year in partial if hours[year] < least_h and not may_scale]:
        entry.error(
            f"the hourly table has only a part of {parts(odd)}, whose seasons would stand for the "
            "whole year; choose whole years, or accept that with `scale_to_year: true`"
        )
    elif partial:
        what = f"scales {parts(partial)} up to stand for whole years"
        entry.findings.warn("part_of_year", entry.where, what)
    return {year: np.equal(years, year) for year in wanted if year in hours}


def check_whole_years(entry: Entry, hours: float, has_dates: bool) -> None:
    """Beyond one year, a part of another would count its seasons twice, and nothing would show."""
    if hours > MEAN_YEAR_H and not whole_years(hours):
        whole_h = max(int(hours // HOURS_PER_YEAR), 1) * HOURS_PER_YEAR
        each = "`years: each` or " * has_dates
        entry.error(
            f"its {hours:,g} hours are {hours / MEAN_YEAR_H:.2f} years, so some seasons would "
            f"count more often than others; choose whole years with {each}`hours: {whole_h}`, "
            "or accept that with `scale_to_year: true`"
        )


def check_offset(start: Entry, offsets: Mapping[datetime, timedelta]) -> None:
    """A start is found by the table's own clock, so it may state no other."""
    if _ZONED.search(text := str(start.value)) and (moment := read_moment(text)) and moment.day:
        local = moment.day + (moment.time or timedelta())
        if offsets.get(local, moment.offset) != moment.offset:
            start.error("has another UTC offset than the hourly table; give the table's time")


def window(start: Entry, hours: Entry, length_h: Floats, times: Times | None) -> slice:
    """All the rows where the keys are absent or wrong."""
    first, wanted_h = _first_row(start, length_h, times), hours.number()
    count, left_h = _rows_in(wanted_h, length_h[first:]), round(float(length_h[first:].sum()), 6)
    if wanted_h > left_h:
        where = "from the start on" if first else "in the hourly table"
        hours.error(f"{wanted_h:g} is more than the {left_h:g} {where}")
    elif count is None:
        hours.error(f"{wanted_h:g} is not {_whole_steps(length_h)}")
    return slice(first, first + count if count else None)


def resampled_rows(entry: Entry, timeline: Timeline, by_month: bool) -> Ints | None:
    """The first row of each mean, which stays within a year or a month. None if none are joined."""
    if not (span_h := entry.number()):
        return None
    length_h = timeline.length_h
    if not np.ptp(length_h) and not _rows_in(span_h, length_h) and span_h < timeline.hours:
        entry.error(f"{span_h:g} is not {_whole_steps(length_h)}")
        return None
    firsts = [np.array([first for first, _ in timeline.calendar.months if by_month], int)]
    for year in timeline.periods("year"):
        spans = (np.cumsum(length_h[year.steps]) - length_h[year.steps] + 1e-6) // span_h
        firsts.append(year.start + np.flatnonzero(np.diff(spans, prepend=-1)))
    return rows if len(rows := np.unique(np.concatenate(firsts))) < len(length_h) else None


def _rows_in(hours: float, length_h: Floats) -> int | None:
    """None unless so many hours end with a row."""
    misses_h = np.abs(np.append(0, np.cumsum(length_h)) - hours)
    return int(misses_h.argmin()) if misses_h.min() <= 1e-6 * hours else None


def _whole_steps(length_h: Floats) -> str:
    return "a whole number of steps" + f" of {length_h[0]:g} h" * (not np.ptp(length_h))


def _first_row(start: Entry, length_h: Floats, times: Times | None) -> int:
    text = str(start.value) if isinstance(start.value, date) else start.text()
    if not text:
        return 0
    if is_number(text.removesuffix("h").strip()):
        skipped_h = start.number()
        if (row := _rows_in(skipped_h, length_h)) is not None and row < len(length_h):
            return row
        what = f"{_whole_steps(length_h)}, and below {length_h.sum():g}"
        start.error(f"{skipped_h:g} must be {what}")
    elif not (moment := read_moment(text)) or not moment.day:
        start.error(
            f"{quoted(text)} is neither a count of hours nor a time such as 2030-07-01 00:00"
        )
    elif times is None:
        start.error(
            "is a time, but the hourly table has no dates with years; give a count of hours"
        )
    elif len(rows := np.flatnonzero(times == moment.day + (moment.time or timedelta()))):
        return int(rows[0])
    else:
        ends = " to ".join(f"{time:%Y-%m-%d %H:%M}" for time in times[[0, -1]].tolist())
        start.error(f"{quoted(text)} is not the time of a step, and those run from {ends}")
    return 0
