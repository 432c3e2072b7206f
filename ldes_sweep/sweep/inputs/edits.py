"""A variant's changes to the units and lines of its case."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.system import LINES, Floats, Line, Zone
from .case import Case
from .columns import TABLES, Item
from .contradictions import within_row
from .entry import Entry
from .findings import choices, quoted
from .numbers import Allowed, NumberError
from .text import keyword

_COLUMNS = {c: None for table in TABLES.values() for c in (*table.numbers, *table.series)}


def technology_of(item: Item) -> str:
    return LINES if isinstance(item, Line) else "" if isinstance(item, Zone) else item.technology


def known_name(entry: Entry, names: Iterable[str], described: str, case: Case) -> str:
    """As the case spells it."""
    spelling = {keyword(name): name for name in names if name}
    name = entry.text()
    # A row that could not be read may well have had this name.
    if keyword(name) not in spelling and case.fleet_is_whole:
        options = choices(name, spelling.values(), described)
        entry.error(f"{quoted(name)} matches no unit; {options}")
    return spelling.get(keyword(name), name)


def scaled(entry: Entry, items: list[Item], series: dict[str, Floats], case: Case) -> list[Item]:
    """A value that names an hourly series gets a scaled copy of it, added to `series`."""
    keys = ("technology", "column", "by")
    fields = entry.fields(keys, keys)
    column = fields["column"].choice(_COLUMNS)
    factor = fields["by"].number(Allowed(least=0, is_share=True), 1)
    if not column:
        return items
    having = [technology_of(item) for item in items if hasattr(item, column)]
    described = f"technologies that have {column}"
    chosen = {known_name(item, having, described, case) for item in fields["technology"].items()}
    if fields["technology"].given and not chosen:
        fields["technology"].error("is an empty list")
    return [
        _changed(item, column, _times(item, column, factor, series), fields["by"], series)
        if technology_of(item) in chosen and hasattr(item, column)
        else item
        for item in items
    ]


def _times(item: Item, column: str, factor: float, series: dict[str, Floats]) -> Any:
    value = getattr(item, column)
    if isinstance(item, Line) and column == "reverse_capacity_mw":
        value = item.initial_reverse_mw
    if not isinstance(value, str):
        return value if value is None else factor and value * factor
    if value in series:
        series[f"{value} x {factor!r}"] = series[value] * factor
    return f"{value} x {factor!r}"


def _changed(item: Item, column: str, value: Any, entry: Entry, series: dict[str, Floats]) -> Item:
    table = TABLES[type(item)]
    numbers = np.array(series.get(value, []) if isinstance(value, str) else value, float).ravel()
    numbers = numbers[~np.isnan(numbers)]
    try:
        for number in (numbers.min(), numbers.max()) if len(numbers) else ():
            {**table.series, **table.numbers}[column].check(float(number), f"{number:g}")
    except NumberError as error:
        entry.error(f"for {column} of {item.name}, {error}")
        return item
    changed = replace(item, **{column: value})
    for other, what in set(within_row(changed)) - set(within_row(item)):
        entry.error(f"for {other} of {item.name}, {what}")
    return changed
