"""Numbers and names as sentences and tables show them."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ...model.system import LDES
from ..variants.variant import CASE

Record: TypeAlias = Mapping[str, Any]
TextTable: TypeAlias = tuple[list[str], list[list[str]]]
"""A header, and rows."""

_BLANK = ("", "-", "0", "0.0", "0.00")


def number(value: float | None, digits: int = 0) -> str:
    """With more digits where the usual number would show a small value as nothing."""
    if value is None:
        return "-"
    return f"{value:.3g}" if 0 < abs(value) < 10 ** (1 - digits) else f"{value + 0.0:,.{digits}f}"


def millions(value: float | None) -> str:
    return number(None if value is None else value / 1e6, 1)


def gigawatts(value: float | None) -> str:
    text = number(value, 2)
    return text.rstrip("0").removesuffix(".") if "." in text and "e" not in text else text


def duration_name(row: Record) -> str:
    return f"{row['ldes_duration_h']:g} h"


def efficiency_name(row: Record) -> str:
    return f"{100 * row['ldes_efficiency']:.4g} %"


def price_name(target: Record) -> str:
    is_own = target["target"] == CASE and target["asset"] != LDES
    return "its own cost" if is_own else str(target["target"] or "")


def percent(share: float) -> str:
    """Without the sign. Only all or nothing shows as 100 or 0."""
    rounded = round(100 * share)
    return f"{100 * share:.4g}" if rounded in (0, 100) and 1e-9 < share < 1 - 1e-9 else str(rounded)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def joined(names: Iterable[str], most: int = 6) -> str:
    *others, last = all_names = list(dict.fromkeys(names))
    if len(all_names) > most:
        return f"{', '.join(others[: most - 1])} and {len(all_names) - most + 1} more"
    return f"{', '.join(others)} and {last}" if others else last


def without_blank_columns(table: TextTable) -> TextTable:
    header, rows = table
    kept = [n for n in range(len(header)) if not n or any(row[n] not in _BLANK for row in rows)]
    return [header[n] for n in kept], [[row[n] for n in kept] for row in rows]


def sentence(words: str) -> str:
    """They must not start with a user's name, which keeps its case."""
    return f"{words[0].upper()}{words[1:]}."
