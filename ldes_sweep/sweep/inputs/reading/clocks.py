"""Find the times in the hourly table by their content, whatever the columns are called."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from .moments import NO_YEAR, Moment, moment_of, read_moment
from .numbers import is_number
from .table import Table

_PARTS = {
    "year": re.compile(r"year|yr|jahr"),
    "month": re.compile(r"month|mon?|monat"),
    "day": re.compile(r"day|dy|tag"),
    "minute": re.compile(r"minutes?|min"),
    "interval": re.compile(r"(.*_|delivery)?interval"),
    "hour": re.compile(
        r"(.*_|delivery)?(hours?|hr|he|period[eo]?|stunde|heure|h?ora|time)([_(].*)?"
    ),
}
_TIME_NAME = re.compile(r"time|date|stamp|utc|snapshot|epoch|zeit")
_HOUR = timedelta(hours=1)
_PERIODS_A_DAY = (48, 96, 144, 288)
_USUAL_STEPS_MIN = {5, 10, 15, 30, 60, 120, 180, 240, 360}


@dataclass(frozen=True)
class Clock:
    column: str
    """The one to name in messages."""
    labels: list[str]
    moments: list[Moment | None]
    is_numbered: bool = False
    """Its steps are numbered within each day, so a short day simply ends early."""


def may_be_time(name: str, cells: Sequence[str]) -> bool:
    """Judged by a column's first few cells."""
    if _TIME_NAME.search(name) or any(part.fullmatch(name) for part in _PARTS.values()):
        return True
    return _are_serial_times(cells) or any(not is_number(c) and read_moment(c) for c in cells)


def _are_serial_times(cells: Sequence[str]) -> bool:
    """Plain numbers that, as a spreadsheet's days or as Unix seconds, advance in one usual step."""
    return any(_advance_evenly([read_moment(c, way) for c in cells[:4]]) for way in (False, True))


def _advance_evenly(moments: list[Moment | None]) -> bool:
    times = [m.day + m.time for m in moments if m and m.day and m.time is not None]
    steps_min = {(after - before) / timedelta(minutes=1) for before, after in pairwise(times)}
    return len(times) == 4 and len(steps_min) == 1 and steps_min <= _USUAL_STEPS_MIN


def clocks_in(table: Table, data: Collection[str]) -> Iterator[Clock]:
    """Every reading of the columns that are not `data`, the most telling kinds first."""
    columns = {name: table.text(name) for name in table.columns if name not in data}
    times = list(_times_of_day(columns))
    dates = list(_split_dates(columns))
    for name, cells in columns.items():
        if is_number(cells[0]) and not (_TIME_NAME.search(name) or _are_serial_times(cells)):
            continue
        # Which way is meant shows in which of the two gives unbroken steps.
        is_plain = cells[0][:4].isdigit() and not is_number(cells[0])
        for other_way in (False,) if is_plain else (False, True):
            head = [m for cell in cells[:30] if (m := read_moment(cell, other_way)) and m.day]
            if 2 * len(head) <= len(cells[:30]):
                continue
            moments = [
                moment_of(value) or read_moment(cell, other_way)
                for value, cell in zip(table.columns[name], cells, strict=True)
            ]
            clock = Clock(name, cells, moments)
            if not any(moment.time for moment in head):
                dates.append(clock)
            elif len(set(cells)) > 1 or len(cells) < 30:  # Not the time of the download.
                yield clock
    for date in dates:
        for time in times:
            labels = [" ".join(pair) for pair in zip(date.labels, time.labels, strict=True)]
            pairs = zip(date.moments, time.moments, strict=True)
            moments = [d and t and t._replace(day=d.day) for d, t in pairs]
            yield Clock(time.column, labels, moments, time.is_numbered)
    if not (dates and times):
        yield from (_spread_over_days(date) for date in dates if len(set(date.labels)) > 1)
        yield from (time for time in times if not is_number(time.labels[0]))


def _part(columns: dict[str, list[str]], part: str) -> list[str] | None:
    return next((cells for name, cells in columns.items() if _PARTS[part].fullmatch(name)), None)


def _whole(cell: str) -> int | None:
    digits = re.fullmatch(r"(?:HE ?)?(\d{1,4})(?:[.,]0+|[AB*X]|\s*-\s*\d\d?)?", cell, re.IGNORECASE)
    return int(digits[1]) if digits else None


def _split_dates(columns: dict[str, list[str]]) -> Iterator[Clock]:
    months, days = _part(columns, "month"), _part(columns, "day")
    if months and days and _whole(days[0]):
        years = _part(columns, "year") or [f"{NO_YEAR:04}"] * len(days)
        parts = zip(years, months, days, strict=True)
        labels = ["-".join(part.removesuffix(".0") for part in date) for date in parts]
        known: dict[str, Moment | None] = {}
        for label in set(labels):
            try:
                known[label] = Moment(datetime.strptime(label, "%Y-%m-%d"), None)
            except ValueError:
                known[label] = read_moment(label)
        if known[labels[0]]:
            name = next(name for name, cells in columns.items() if cells is days)
            yield Clock(name, labels, [known[label] for label in labels])


def _times_of_day(columns: dict[str, list[str]]) -> Iterator[Clock]:
    minutes = [_whole(cell) or 0 for cell in _part(columns, "minute") or ()]
    intervals = [_whole(cell) or 0 for cell in _part(columns, "interval") or ()]
    if not minutes and (an_hour := max(intervals, default=0)) in (2, 4, 12):
        minutes = [(number - 1) * 60 // an_hour for number in intervals]
    for name, cells in columns.items():
        first = read_moment(cells[0])
        if first and not first.day:
            yield Clock(name, cells, list(map(read_moment, cells)))
        elif _PARTS["hour"].fullmatch(name) and _whole(cells[0]) is not None:
            numbers = list(map(_whole, cells))
            least, most = (end(n for n in numbers if n is not None) for end in (min, max))
            if most > _PERIODS_A_DAY[-1] + 12 or (
                most > 25 and len(set(numbers)) == len(numbers) > 25 and most not in _PERIODS_A_DAY
            ):
                continue  # It counts rows, and not the hours of a day.
            a_day = 24 if most <= 25 else min(_PERIODS_A_DAY, key=lambda count: abs(count - most))
            times = [
                None if n is None else timedelta((n - min(least, 1)) / a_day, minutes=m)
                for n, m in zip(numbers, minutes or [0] * len(cells), strict=True)
            ]
            if times.count(timedelta(1)) < times.count(timedelta()):
                # On the day that the clocks go back, the last hour comes twice.
                times = [t and t - _HOUR * (t.days > 0) for t in times]
            moments = [None if t is None else Moment(None, t) for t in times]
            yield Clock(name, cells, moments, is_numbered=True)


def _spread_over_days(date: Clock) -> Clock:
    """Dates alone still show how many rows a day has."""
    a_day = Counter(Counter(date.labels).values()).most_common(1)[0][0]
    seen = Counter({date.labels[0]: max(a_day - date.labels.count(date.labels[0]), 0)})
    moments = []
    for label, moment in zip(date.labels, date.moments, strict=True):
        moments.append(moment and moment._replace(time=timedelta(seen[label] / a_day)))
        seen[label] += 1
    return Clock(date.column, date.labels, moments, is_numbered=True)
