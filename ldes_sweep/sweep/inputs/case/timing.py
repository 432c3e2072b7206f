"""Check that the rows of the hourly table follow each other at the case's step."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import pairwise

import numpy as np

from ....model.arrays import Floats
from ....model.spec import ANY
from ...findings import Findings, quoted
from ..reading.clocks import Clock, clocks_in
from ..reading.moments import NO_YEAR, is_interval
from ..reading.numbers import NumberError, is_number, parse_number
from ..reading.table import Table

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_ANY_DAY = datetime(NO_YEAR, 1, 1)
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_STRICT_NAMES = ("timestamp", "datetime", "date_time")
"""Under other names, a lone change of the clocks gets only a warning."""
_END = re.compile(r"(?<![a-z])(end(?!_use)|ending|bis|(?<!\()fin)(?![a-z])|endtime|intervalend")
_START = re.compile(r"start|begin|from|von|d.but")
_STEPS_A_YEAR = {days * 24 * n: n for days in (365, 366) for n in (2, 4, 6, 12)}
"""The rows of a year of short steps, and how many of those make an hour."""


@dataclass
class _Verdict:
    clock: Clock
    errors: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    faults: int = 0
    """How many rows this reading fails to explain."""


def check_times(
    table: Table,
    data: Collection[str],
    given_step_h: float | None,
    may_skip: bool,
    findings: Findings,
) -> tuple[list[datetime], list[timedelta]]:
    """The local time at which each row starts, and its offset, if the dates have years.

    With `may_skip`, rows stand for others too, so there may be gaps between them.
    """
    verdicts, step_h = [], given_step_h or 1.0
    for clock in clocks_in(table, data):
        verdicts.append(verdict := _judged(clock, [step_h] * len(clock.moments), may_skip))
        if not verdict.errors and not verdict.warnings:
            break
    if not verdicts:
        is_stated = given_step_h or "hour" in table.columns
        if not is_stated and (an_hour := _STEPS_A_YEAR.get(len(table.row_numbers))):
            findings.error(
                str(table.path),
                f"has {len(table.row_numbers):,} rows and no times; set step_h: {1 / an_hour:.6g} "
                f"in case.yaml if that is one year, or step_h: 1 if it is {an_hour} years of hours",
            )
        _check_without_times(table, data, step_h, findings)
        return [], []
    clock, times, offsets = _reported(table, verdicts, findings)
    if not times:
        return [], []
    step = timedelta(seconds=round(step_h * 3600))
    first = times[0] - step
    if _START.search(clock.column) or is_interval(clock.labels[0]):
        return times, offsets
    is_named = bool(_END.search(clock.column)) and not clock.is_numbered and step < _DAY
    is_whole_days = first.time() == times[-1].time() == time() and step < _DAY
    is_whole_days &= not clock.is_numbered and offsets[0] != step  # Or they are whole in UTC.
    if not (is_named or is_whole_days or first == datetime(first.year, 1, 1)):
        return times, offsets
    if not (is_named and is_whole_days):
        what = f"is taken to end its step, which so starts at {first:%Y-%m-%d %H:%M}"
        findings.warn("step_ends", table.where(0, clock.column), what)
    return [each - step for each in times], offsets


def check_times_of_lengths(
    table: Table, data: Collection[str], lengths_h: Floats, may_skip: bool, findings: Findings
) -> tuple[list[datetime], list[timedelta]]:
    """The same, where a column gives each row's length. Unless they are equal, times are starts."""
    if not np.ptp(lengths_h):
        return check_times(table, data, float(lengths_h[0]), may_skip, findings)
    verdicts = [_judged(clock, lengths_h.tolist(), may_skip) for clock in clocks_in(table, data)]
    return _reported(table, verdicts, findings)[1:] if verdicts else ([], [])


def to_the_minute(step_h: float) -> float:
    """Five minutes cannot be written in decimals."""
    minutes = 60 * step_h
    return (
        round(minutes) / 60 if minutes < 60 and abs(round(minutes) / minutes - 1) < 1e-3 else step_h
    )


def _reported(
    table: Table, verdicts: list[_Verdict], findings: Findings
) -> tuple[Clock, list[datetime], list[timedelta]]:
    """The likeliest clock, with its times and offsets if they are sound and have years."""
    verdict = min(verdicts, key=lambda v: (bool(v.errors), v.faults, len(v.warnings)))
    clock = verdict.clock
    for row, what in verdict.errors:
        table.error(findings, row, clock.column, what)
    for row, what in verdict.warnings[:2]:
        findings.warn("irregular_time", table.where(row, clock.column), what)
    times = [m.day + (m.time or timedelta()) for m in clock.moments if m and m.day]
    if verdict.errors or not times or times[0].year == NO_YEAR:
        return clock, [], []
    return clock, times, [moment.offset for moment in clock.moments if moment]


def _judged(clock: Clock, lengths_h: list[float], may_skip: bool) -> _Verdict:
    verdict, labels, moments = _Verdict(clock), clock.labels, clock.moments
    for row, moment in enumerate(moments):
        if moment is None:
            hint = "; if the row is a total, delete it" if row + 1 == len(moments) else ""
            what = f"{quoted(labels[row])} is not a date and time such as 2030-01-31 13:00{hint}"
            verdict.errors.append((row, what))
    rows = [row for row, moment in enumerate(moments) if moment]
    times = [(m.day or _ANY_DAY) + (m.time or timedelta()) - m.offset for m in moments if m]
    has_dates = any(moment and moment.day for moment in moments)
    steps = [(b - a) if has_dates else (b - a) % _DAY for a, b in pairwise(times)]
    due_h = [lengths_h[row] for row in rows]
    odd = [n for n, step in enumerate(steps) if not _is_step(step, due_h[n])]
    odd = [n for n in odd if not (may_skip and has_dates and steps[n] > due_h[n] * _HOUR)]
    usual = Counter(steps).most_common(1)
    verdict.faults = len(verdict.errors) + len(steps) - (usual[0][1] if usual else 0)
    if odd and (fault := _fault_of_the_whole(times, steps, set(due_h), has_dates)):
        verdict.errors.append((rows[odd[0] + 1], fault))
        return verdict
    changes = {
        n: steps[n] / _HOUR - due_h[n]
        for n in odd
        if _is_clock_change(times[n], steps[n], due_h[n], clock.is_numbered)
    }
    # With offsets, rows that keep their local time are an hour more or less apart, without doubt.
    offsets = [moment.offset for moment in moments if moment]
    stated = {n for n in odd if _is_step(steps[n] + offsets[n + 1] - offsets[n], due_h[n])}
    stated = {n for n in stated if abs(offsets[n + 1] - offsets[n]) <= _HOUR < steps[n]}
    is_lenient = not round(sum(changes.values())) or clock.column not in _STRICT_NAMES
    for n in odd:
        before, after, row, step_h = times[n], times[n + 1], rows[n + 1], due_h[n]
        pair = f"{quoted(labels[row])} follows {quoted(labels[row - 1])}"
        if rows[n] + 1 != row or _skips_leap_day(before, after, step_h, len(moments)):
            continue
        if n in stated or (n in changes and is_lenient):
            verdict.warnings.append(
                (row, f"{pair}: taken as a change of the clocks, not of the step")
            )
        elif n in changes:
            change = "gap" if changes[n] > 0 else "repeat"
            advice = "use standard time or UTC, or add UTC offsets"
            verdict.errors.append((row, f"{pair}: a daylight-saving {change}; {advice}"))
        elif _changes_year(before, after, step_h):
            verdict.warnings.append((row, f"{pair}: another year is taken to follow on"))
        else:
            verdict.errors.append((row, f"{pair}: {_irregularity(steps[n] / _HOUR, step_h)}"))
    return verdict


def _is_step(step: timedelta, step_h: float) -> bool:
    """Weights such as 4.01 hours stretch a year that lacks a day or so."""
    return abs(step / _HOUR - step_h) <= 0.01 * step_h


def _fault_of_the_whole(
    times: list[datetime], steps: list[timedelta], lengths_h: set[float], has_dates: bool
) -> str | None:
    distinct = sorted(set(times))
    if len(times) >= 1.75 * len(distinct) and (has_dates or not steps[0]):
        return (
            f"each time occurs {round(len(times) / len(distinct))} times, as when areas are "
            "stacked; keep the rows of one, or give each its own column"
        )
    if has_dates and sum(step < timedelta() for step in steps) > len(steps) / 20 + 1:
        return "the rows are not in time order; sort them by this column"
    usual, count = Counter(steps).most_common(1)[0]
    step_h, *others = lengths_h
    if (
        not others
        and usual > timedelta()
        and not _is_step(usual, step_h)
        and count > len(steps) / 2
    ):
        return (
            f"the rows are {usual / _HOUR:.6g} h apart, but the case's step is {step_h:g} h; "
            f"set step_h: {usual / _HOUR:.6g} in case.yaml"
        )
    return None


def _is_clock_change(before: datetime, step: timedelta, step_h: float, is_numbered: bool) -> bool:
    ends_early = is_numbered and (before + step).time() == time()
    is_night = before.hour <= 3 or before.hour >= 23 or ends_early
    is_an_hour = abs(abs(step / _HOUR - step_h) - 1) < 1e-6
    is_weekend = before.weekday() >= 5 or before.year == NO_YEAR
    return is_an_hour and is_night and is_weekend and before.month in _CLOCK_CHANGE_MONTHS


def _skips_leap_day(before: datetime, after: datetime, step_h: float, rows: int) -> bool:
    skipped = (before + (after - before) / 2).timetuple()
    is_extra = skipped[1:3] == (2, 29) or (skipped.tm_yday == 366 and rows * step_h % 8760 == 0)
    return is_extra and _is_step(after - before - _DAY, step_h)


def _changes_year(before: datetime, after: datetime, step_h: float) -> bool:
    """As between chosen weather years, or the months of a typical one."""
    expected = before + step_h * _HOUR
    days = [(day.month, day.day) for day in (expected, expected + _DAY * (expected.day == 29))]
    is_same = (after.month, after.day) in days and after.time() == expected.time()
    is_month_end = after.day == 1 and after.year != before.year
    return is_same and is_month_end


def _irregularity(hours: float, step_h: float) -> str:
    if hours == 0:
        return "an hour is repeated" if step_h == 1 else "a time is repeated"
    if hours < 0:
        return "the rows are not in time order; sort them by this column"
    if hours > step_h and (hours / step_h).is_integer():
        return f"a gap of {hours - step_h:g} missing hour(s)"
    return f"a step of {hours:g} hours; rows must be {step_h:g} h apart, as step_h says"


def _check_without_times(
    table: Table, data: Collection[str], step_h: float, findings: Findings
) -> None:
    for column in ("hour", *_STRICT_NAMES):
        cells = table.text(column) if column in table.columns and column not in data else []
        if column == "hour" and any(cells) and is_number(cells[0]):
            for row, what in _count_problems(cells, step_h):
                table.error(findings, row, column, what)
        elif len(set(cells)) > 1:
            findings.warn(
                "unchecked_order",
                table.where(0, column),
                "is not a time, so the rows' order is unchecked",
            )


def _count_problems(cells: list[str], step_h: float) -> list[tuple[int, str]]:
    counts = []
    for row, cell in enumerate(cells):
        try:
            counts.append(parse_number(re.sub(r"[.,](?=\d{3}$)(?<=\d[.,])", "", cell), ANY, "."))
        except NumberError:
            return [(row, f"{quoted(cell)} is not an hour's number")]
    lengths = [length / unit for length in (24, 8760, 8784) for unit in {1, step_h}]
    restarts = {(n + first - by, first) for n in lengths for first in (0, 1) for by in (1, step_h)}
    return [
        (row, f"{after:g} follows {before:g}; rows must be consecutive hours")
        for row, (before, after) in enumerate(pairwise(counts), start=1)
        if after - before not in (1, step_h) and (before, after) not in restarts
    ]
