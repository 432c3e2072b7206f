"""Read one cell as a date, a time of day, or both, in the forms that data portals use."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from dateutil import parser

_TIME = re.compile(
    r"(?:^|[T\s_]|(?<=\d{8}):)(?P<hour>\d{1,2})"
    r"(?:(?:[:.h]|(?<=\d{8}[:T]\d\d))(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r"\s?(?P<half>[AP]\.?\s?M\.?)?\s?\(?(?P<zone>Z|UTC|GMT|[A-Z]{2,3}T)?\)?"
    r"\s?(?P<offset>[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_INTERVAL = re.compile(r"\s+(?:[-\u2013]|to)\s+|(?<=^\d\d:\d\d)[-\u2013](?=\d\d:\d\d$)|/(?=\d{4}-)")
_BRACKETS = re.compile(r"^[\[(]([^,]+), [^,]+[\])]$")
_SPAN = re.compile(r"(?P<days>\d+) days?,?\s*(?P<clock>\d.*)?")
_DATE = re.compile(
    r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}|^\d{8}$|^\d\d?[-/]\d\d?$"
    r"|\d.*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|^[a-z]{3}.*\d",
    re.IGNORECASE,
)
_SUMMER_TIME = re.compile(r"[A-Z]{1,2}DT|[CEWM]EST|BST", re.IGNORECASE)
_SPREADSHEET_EPOCH, _UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)
NO_YEAR = 4
"""Stands for a year that is not given. It is a leap year."""


class Moment(NamedTuple):
    day: datetime | None
    time: timedelta | None
    offset: timedelta = timedelta()
    """From a clock that has no summer time."""


def read_moment(cell: str, other_way: bool = False) -> Moment | None:
    """An interval counts as its start, and a time span from the start of an unknown year.

    Some cells read two ways. The other way has 01/02 in February, and 2001010100 in Unix time.
    """
    cell = _INTERVAL.split(_BRACKETS.sub(r"\1", cell[:100].strip()), maxsplit=1)[0]
    try:
        if span := _SPAN.fullmatch(cell):
            clock = read_moment(span["clock"] or "00:00")
            day = datetime(NO_YEAR, 1, 1) + timedelta(int(span["days"]))
            return clock and clock._replace(day=day)
        if re.fullmatch(r"\d{5}(?:[.,]\d+)?|\d{9,19}(?:\.0+)?", cell):
            moment = _from_number(cell, other_way)
            day = datetime(moment.year, moment.month, moment.day)
            return Moment(day, moment - day)
        time = _TIME.search(cell)
        if time and not (time["minute"] or time["half"] or time[0][0] in "Tt"):
            time = time if time.start() >= 8 and _DATE.search(cell[: time.start()]) else None
        if time is None or (time.start() == 0 and _DATE.search(cell)):
            return Moment(_day(cell, other_way), None)
        if time.start() == 0 and "." in time[0][:3]:
            return None  # A plain number.
        hour = int(time["hour"])
        if time["half"]:
            hour = hour % 12 + 12 * (time["half"][0] in "Pp")
        offset = (time["offset"] or "+00").replace(":", "").ljust(5, "0")
        offset_minutes = int(offset[:3]) * 60 + int(offset[0] + offset[3:])
        if not time["offset"] and _SUMMER_TIME.fullmatch(time["zone"] or ""):
            offset_minutes = 60
        return Moment(
            _day(cell[: time.start()].strip(" ,"), other_way) if time.start() else None,
            timedelta(
                hours=hour, minutes=int(time["minute"] or 0), seconds=int(time["second"] or 0)
            ),
            timedelta(minutes=offset_minutes),
        )
    except (ValueError, ArithmeticError):
        return None


def is_interval(cell: str) -> bool:
    return bool(_INTERVAL.search(cell) or _BRACKETS.search(cell))


def moment_of(value: object) -> Moment | None:
    """Of a cell that has a type of time."""
    if isinstance(value, timedelta):
        value = datetime(NO_YEAR, 1, 1) + timedelta(value.days, value.seconds)
    if not isinstance(value, date):
        return None
    day = datetime(value.year, value.month, value.day)
    if not isinstance(value, datetime):
        return Moment(day, None)
    seconds = 3600 * value.hour + 60 * value.minute + value.second
    return Moment(day, timedelta(0, seconds), value.utcoffset() or timedelta())


def _from_number(cell: str, is_unix: bool) -> datetime:
    digits = re.split("[.,]", cell)[0]
    if len(digits) == 5:
        minutes = round(float(cell.replace(",", ".")) * 24 * 60)
        return _SPREADSHEET_EPOCH + timedelta(minutes=minutes)
    if len(digits) in ((12, 14) if is_unix else (10, 12, 14)) and digits[:2] in ("19", "20"):
        hours, minutes = int(digits[8:10]), int(digits[10:12] or 0)
        return _day(digits[:8], False) + timedelta(hours=hours, minutes=minutes)
    # Each three digits more are milliseconds, microseconds and nanoseconds.
    return _UNIX_EPOCH + timedelta(seconds=int(digits) // 1000 ** (len(digits) // 3 - 3))


@lru_cache(maxsize=64)
def _day(text: str, day_first: bool) -> datetime:
    if not _DATE.search(text):
        raise ValueError(text)
    year_first = text[:4].isdigit()
    default = datetime(NO_YEAR, 1, 1)
    day = parser.parse(text, default=default, dayfirst=day_first and not year_first, ignoretz=True)
    return day.replace(tzinfo=None)
