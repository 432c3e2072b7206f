"""Read numbers as people write them, and say which values a field allows."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

from ....model.spec import MAGNITUDE, Allowed
from ...findings import quoted
from .typed import as_text


def _spelling(decimal: str, grouping: str) -> re.Pattern[str]:
    decimal, mark = re.escape(decimal), f"[{grouping} ']"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    digits = rf"(?:{grouped}|\d+(?:_\d{{3}})*)(?:{decimal}\d*)?|{decimal}\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_PLAIN = re.compile(r"\d{1,20}(?:\.\d{1,20})?", re.ASCII)
_INFINITY = re.compile(r"\+?(\.?inf|infinity|\u221e)", re.IGNORECASE)
_UNITS = {"h": "h|hrs?|hours?", "years": "y|yrs?|years"}
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2019": "'", "$": ""}
)


class NumberError(ValueError):
    pass


def checked(value: float, allowed: Allowed, written: object) -> float:
    if (value == math.inf and allowed.may_be_infinite) or allowed.holds(value):
        return value + 0.0  # No negative zero.
    hint = f", within {MAGNITUDE:g} of zero" if abs(value) > MAGNITUDE else ""
    if allowed.is_share and allowed.most < value <= 100:
        hint = f"; for {value:g} percent write {value / 100:g} or {value:g}%"
    raise NumberError(f"{quoted(written)} is not allowed: it must be {allowed}{hint}")


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """The mark that a file's unambiguous numbers use; None if they disagree or are silent."""
    marks: set[str] = set()
    only_commas = False
    for cell in cells:
        if "," in cell or ("." in cell and "." not in marks):
            readings = _readings(_bare(cell)[0])
            if len(readings) == 1:
                marks.update(readings)
            only_commas |= len(readings) == 2 and "," in cell
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return None if only_commas else usual


def without_unit(text: str, unit: str) -> str:
    """As in `4 h`, if that is the column's or key's own unit."""
    written = _UNITS.get(unit, re.escape(unit))
    return re.sub(rf"(?i)(?<=\d)\s?(?:{written})$", "", text) if unit else text


def is_number(text: str) -> bool:
    return bool(_readings(_bare(text)[0]))


def read_number(cell: object, allowed: Allowed, decimal: str | None) -> float:
    """A number is taken as it is, and only text is parsed."""
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and not math.isnan(cell):
        return checked(float(cell), allowed, cell)
    return parse_number(as_text(cell), allowed, decimal)


def parse_number(text: str, allowed: Allowed, decimal: str | None) -> float:
    if decimal == "." and _PLAIN.fullmatch(text):  # Nearly every cell, so worth a short cut.
        return checked(float(text), allowed, text)
    bare, is_percent = _bare(text)
    if allowed.may_be_infinite and _INFINITY.fullmatch(bare):
        return math.inf
    readings = _readings(bare, -2 if is_percent else 0)
    if not readings:
        problem = "is blank" if not text.strip() else f"{quoted(text)} is not a finite number"
        raise NumberError(f"{problem}: it must be {allowed}")
    if is_percent and not allowed.is_share:
        raise NumberError(f"{quoted(text)} is a percentage: it must be {allowed}")
    if len(set(readings.values())) == 1:
        return checked(readings.popitem()[1], allowed, text)
    if decimal is None:
        low, high = sorted(readings.values(), key=abs)
        raise NumberError(
            f"{quoted(text)} could be {low:g} or {high:g}, and the other numbers do not tell "
            "which; write it without a thousands separator, or with a fourth decimal"
        )
    return checked(readings[decimal], allowed, text)


def _bare(text: str) -> tuple[str, bool]:
    """Without what spreadsheets put around a number, and whether that was a percent sign."""
    text = text.translate(_TYPOGRAPHY).strip().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return text.removesuffix("%").strip(), text.endswith("%")


def _readings(bare: str, shift: int = 0) -> dict[str, float]:
    """The value under each decimal mark for which the text is well formed."""
    readings = {}
    for decimal, spelling in _SPELLINGS.items():
        if len(bare) <= 400 and spelling.fullmatch(bare):
            plain = re.sub(rf"[^0-9eE+\-{decimal}]", "", bare).replace(",", ".")
            digits, _, exponent = plain.lower().partition("e")
            value = float(f"{digits}e{int(exponent or 0) + shift}")  # Exact, unlike dividing.
            if math.isfinite(value):
                readings[decimal] = value
    return readings
