"""Check that the labels of the hourly table step by one hour."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from dateutil import parser

from .findings import Findings, quoted
from .numbers import ANY, NumberError, is_number, parse_number
from .table import Table

_HOUR = timedelta(hours=1)
_TIME = re.compile(
    r"(?:^|[T\s])(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r"\s?(?P<half>[AP]M)?\s?(?:Z|UTC|GMT)?(?P<offset>[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)

Problem = tuple[int, str]


def check_labels(table: Table, column: str, step_h: float, findings: Findings) -> None:
    cells = table.columns[column]
    if not any(cells):
        return
    if column == "hour" and is_number(cells[0]):
        problems = _count_problems(cells, step_h)
    else:
        # Whether 01/02 is in January shows in which reading gives unbroken hours.
        problems = _time_problems(cells, step_h, day_first=False)
        if problems:
            problems = min(problems, _time_problems(cells, step_h, day_first=True), key=len)
    for row, what in problems:
        table.error(findings, row, column, what)


def _count_problems(cells: list[str], step_h: float) -> list[Problem]:
    counts = []
    for row, cell in enumerate(cells):
        try:
            counts.append(parse_number(re.sub(r"[.,](?=\d{3}$)(?<=\d[.,])", "", cell), ANY, "."))
        except NumberError:
            return [(row, f"{quoted(cell)} is not an hour's number")]
    restarts = {(last + first - 1, first) for last in (24, 8760, 8784) for first in (0, 1)}
    return [
        (row, f"{after:g} follows {before:g}; rows must be consecutive hours")
        for row, (before, after) in enumerate(pairwise(counts), start=1)
        if after - before not in (1, step_h) and (before, after) not in restarts
    ]


def _time_problems(cells: list[str], step_h: float, day_first: bool) -> list[Problem]:
    times = [_moment(cell, day_first) for cell in cells]
    problems = [
        (row, f"{quoted(cell)} is not a date and time such as 2030-01-31 13:00")
        for row, (cell, time) in enumerate(zip(cells, times, strict=True))
        if time is None
    ]
    for row, (before, after) in enumerate(pairwise(times), start=1):
        if before and after and (cause := _irregularity(before, after, step_h, len(cells))):
            problems.append(
                (row, f"{quoted(cells[row])} follows {quoted(cells[row - 1])}: {cause}")
            )
    return problems


def _irregularity(before: datetime, after: datetime, step_h: float, rows: int) -> str | None:
    step = after - before
    if step == step_h * _HOUR:
        return None
    if step == 25 * _HOUR:
        skipped = (before + 13 * _HOUR).timetuple()
        if skipped[1:3] == (2, 29) or (skipped.tm_yday == 366 and rows % 8760 == 0):
            return None  # A leap year cut to 365 days.
    hours = step / _HOUR
    if hours in (0, 2) and before.month in _CLOCK_CHANGE_MONTHS and before.hour <= 3:
        change = "gap" if hours else "repeat"
        return f"a daylight-saving {change}; use standard time or UTC, or add UTC offsets"
    if hours == 0:
        return "an hour is repeated"
    if hours > 1 and hours.is_integer():
        return f"a gap of {hours - 1:g} missing hour(s)"
    return f"a step of {hours:g} hours; rows must be one hour apart and in order"


def _moment(cell: str, day_first: bool) -> datetime | None:
    """In UTC where the cell gives an offset."""
    try:
        if re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell):
            minutes = round(float(cell.replace(",", ".")) * 24 * 60)
            return _SPREADSHEET_EPOCH + timedelta(minutes=minutes)
        time = _TIME.search(cell)
        if time is None or not (time["minute"] or time["half"] or "T" in time[0].upper()):
            return _day(cell, day_first)  # Spreadsheets leave midnight out.
        hour = int(time["hour"])
        if time["half"]:
            hour = hour % 12 + 12 * (time["half"].upper() == "PM")
        offset = (time["offset"] or "+00").replace(":", "").ljust(5, "0")
        offset_minutes = int(offset[:3]) * 60 + int(offset[0] + offset[3:])
        return _day(cell[: time.start()], day_first) + timedelta(
            hours=hour,
            minutes=int(time["minute"] or 0) - offset_minutes,
            seconds=int(time["second"] or 0),
        )
    except (ValueError, ArithmeticError):
        return None


@lru_cache(maxsize=64)
def _day(text: str, day_first: bool) -> datetime:
    leap_year = datetime(2000, 1, 1)
    day = parser.parse(text[:80], default=leap_year, dayfirst=day_first, ignoretz=True)
    return day.replace(tzinfo=None)
