"""Numbers and names as sentences and tables show them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

Row: TypeAlias = Mapping[str, Any]
Table: TypeAlias = tuple[list[str], list[list[str]]]
"""A header, and rows."""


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


def duration_name(row: Row) -> str:
    return f"{row['ldes_duration_h']:g} h"


def efficiency_name(row: Row) -> str:
    return f"{100 * row['ldes_efficiency']:.4g} %"
