"""The steps that a variant models: its years, its window of hours, and their means."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model.arrays import Ints, Mask
from ....model.system import System
from ...variants.variant import Times
from ..case.hourly import HourlyTable
from ..reading.entry import Entry
from .calendar import NEW_YEAR, Day, calendar_of, read_year_start
from .keys import Keys
from .years import check_offset, check_whole_years, chosen_years, resampled_rows, window

_LONGEST_MONTH_H = 31 * 24 + 1


class Weather(NamedTuple):
    system: System
    year: int | None
    """Where each year is a variant of its own."""
    times: Times | None
    skipped_h: float
    years: tuple[int, ...]
    resample_h: float | None
    peak_mw: float
    """Of demand, before any means are taken."""


def weathers(keys: Keys, whole: System, table: HourlyTable, by_month: bool) -> Iterator[Weather]:
    """`by_month` says that a constraint holds in each month."""
    check_offset(keys["start"], table.offsets)
    year_start = read_year_start(keys["year_start"])
    for year, parts in _rows(keys, whole, table.times, year_start).items():
        windows = [_within(keys, rows, whole, table.times) for rows in parts]
        rows, skipped_h = np.unique(np.concatenate([own for own, _ in windows])), windows[0][1]
        steps = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
        system, times = whole.during(steps), None if table.times is None else table.times[steps]
        if not (keys["scale_to_year"].flag() or keys["years"].given):
            given = (keys[key] for key in ("hours", "start", "hourly") if keys[key].given)
            check_whole_years(next(given, keys["case"]), system.hours, times is not None)
        begins = year_start or (NEW_YEAR if keys["years"].given else None)
        calendar, years = calendar_of(system.timeline.length_h, times, begins, skipped_h)
        system, resample_h = replace(system, calendar=calendar), None
        peak_mw = float(system.demand_mw.max())
        if (firsts := resampled_rows(keys["resample_h"], system.timeline, by_month)) is not None:
            system, times = system.joined(firsts), None if times is None else times[firsts]
            resample_h = keys["resample_h"].number()
        if by_month:
            _check_months(keys["case"], system, times)
        yield Weather(system, year, times, skipped_h, years, resample_h, peak_mw)


def _within(
    keys: Keys, rows: slice | Mask, whole: System, times: Times | None
) -> tuple[Ints, float]:
    """The rows that `start` and `hours` leave of these, and the hours before the first."""
    length_h = whole.timeline.length_h[rows]
    steps = window(keys["start"], keys["hours"], length_h, None if times is None else times[rows])
    return np.arange(whole.steps)[rows][steps], round(float(length_h[: steps.start].sum()), 6)


def _check_months(entry: Entry, system: System, times: Times | None) -> None:
    if system.timeline.length_h.max() > _LONGEST_MONTH_H:
        entry.error("has steps of more than a month, so no constraint can hold in each month")
    elif system.step_weight and times is None:
        entry.error("weights its steps, so a constraint for each month needs their dates")


def _rows(
    keys: Keys, whole: System, times: Times | None, year_start: Day | None
) -> Mapping[int | None, Sequence[slice | Mask]]:
    entry = keys["years"]
    is_together = entry.is_mapping and bool(entry.spec.keys)
    chosen = entry.fields()["together"] if is_together else entry
    may_scale = keys["scale_to_year"].flag() or keys["hours"].given
    years = {}
    if chosen.given:
        years = chosen_years(chosen, times, whole.timeline.length_h, year_start, may_scale)
    if is_together or not years:
        return {None: [*years.values()] or [slice(None)]}
    return {year: [rows] for year, rows in years.items()}
