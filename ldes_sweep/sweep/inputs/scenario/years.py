"""Split an hourly table that has times into its calendar years."""

from collections import Counter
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
    years = [time.year for time in times]
    hours = {year: rows * step_h for year, rows in Counter(years).items()}
    short = [
        year for year in hours if hours[year] < min(_SHORTEST_YEAR_H, max(hours.values()) / 1.02)
    ]
    if isinstance(entry.value, str) and keyword(entry.value) == "each":
        wanted = [year for year in hours if year not in short]
        if short:
            parts = listed(f"{year} ({hours[year]:g} hours)" for year in short)
            entry.findings.warn(entry.where, f"leaves out {parts}, as only parts of years")
    else:
        wanted = [int(year) for year in entry.numbers(Allowed(1, 9999, whole=True))]
        if not entry.items():
            entry.error("is an empty list: it must be `each`, or name a year")
    for year in wanted:
        if year not in hours:
            entry.error(f"{year} is not in the hourly table, which has {listed(map(str, hours))}")
    return {year: np.equal(years, year) for year in wanted if year in hours}
