"""The steps that a variant models: its years, its window of hours, and their means."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....model.arrays import Mask
from ....model.system import System
from ...variants.variant import Times
from ..case.hourly import HourlyTable
from .calendar import NEW_YEAR, Day, calendar_of, read_year_start
from .keys import Keys
from .years import check_offset, check_whole_years, chosen_years, resampled_rows, window


class Weather(NamedTuple):
    system: System
    year: int | None
    """Where each year is a variant of its own."""
    times: Times | None
    skipped_h: float
    years: tuple[int, ...]
    resample_h: float | None


def weathers(keys: Keys, whole: System, table: HourlyTable) -> Iterator[Weather]:
    check_offset(keys["start"], table.offsets)
    year_start = read_year_start(keys["year_start"])
    for year, rows in _rows(keys, whole, table.times, year_start).items():
        system, times = whole.during(rows), None if table.times is None else table.times[rows]
        steps = window(keys["start"], keys["hours"], system.timeline.length_h, times)
        skipped_h = round(float(system.timeline.length_h[: steps.start].sum()), 6)
        system, times = system.during(steps), None if times is None else times[steps]
        if not (keys["scale_to_year"].flag() or year):
            given = (keys[key] for key in ("hours", "start", "hourly") if keys[key].given)
            if cause := next(given, None if keys["years"].given else keys["case"]):
                check_whole_years(cause, system.hours, times is not None)
        begins = year_start or (NEW_YEAR if keys["years"].given else None)
        calendar, years = calendar_of(system.timeline.length_h, times, begins, skipped_h)
        system, resample_h = replace(system, calendar=calendar), None
        if (firsts := resampled_rows(keys["resample_h"], system.timeline)) is not None:
            system, times = system.joined(firsts), None if times is None else times[firsts]
            resample_h = keys["resample_h"].number()
        yield Weather(system, year, times, skipped_h, years, resample_h)


def _rows(
    keys: Keys, whole: System, times: Times | None, year_start: Day | None
) -> Mapping[int | None, slice | Mask]:
    entry = keys["years"]
    is_together = entry.is_mapping and bool(entry.spec.keys)
    chosen = entry.fields()["together"] if is_together else entry
    may_scale = keys["scale_to_year"].flag() or keys["hours"].given
    years: dict[Any, Any] = {}
    if chosen.given:
        years = chosen_years(chosen, times, whole.timeline.length_h, year_start, may_scale)
    if is_together and years:
        return {None: np.logical_or.reduce(list(years.values()))}
    return years or {None: slice(None)}
