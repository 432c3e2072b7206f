"""Split an hourly table that has times into its calendar years."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from ....model.system import Mask
from ..reading.entry import Entry
from ..reading.findings import listed
from ..reading.numbers import Allowed
from ..reading.text import keyword

_SHORTEST_YEAR_H = 360 * 24


def chosen_years(entry: Entry, times: list[datetime] | None, step_h: float) -> dict[int, Mask]:
    """The rows of each."""
    if times is None:
        entry.error("needs dates with years in the hourly table")
        return {}
    years, starts = [time.year for time in times], {time.year: time for time in reversed(times)}
    hours = {year: rows * step_h for year, rows in Counter(years).items()}

    def parts(chosen: Iterable[int]) -> str:
        return listed(f"{year} ({hours[year]:g} hours)" for year in chosen)

    if isinstance(entry.value, str) and keyword(entry.value) == "each":
        least_h = min(_SHORTEST_YEAR_H, max(hours.values()) / 1.02)
        wanted = [year for year in hours if hours[year] >= least_h]
        # The same season of each year can be compared, but the two ends of one year cannot.
        seasons = {start.month for start in starts.values()}
        if max(hours.values()) < _SHORTEST_YEAR_H and len(seasons) > 1:
            entry.error(f"finds no whole calendar year, but only {parts(hours)}; leave `years` out")
            return {}
        if short := [year for year in hours if year not in wanted]:
            entry.findings.warn(entry.where, f"leaves out {parts(short)}, as only parts of years")
    else:
        wanted = [int(year) for year in entry.numbers(Allowed(1, 9999, whole=True))]
        if not entry.items():
            entry.error("is an empty list: it must be `each`, or name a year")
    for year in wanted:
        if year not in hours:
            entry.error(f"{year} is not in the hourly table, which has {listed(map(str, hours))}")
    if partial := [year for year in wanted if hours.get(year, np.inf) < _SHORTEST_YEAR_H]:
        entry.findings.warn(entry.where, f"scales {parts(partial)} up to stand for whole years")
    return {year: np.equal(years, year) for year in wanted if year in hours}
