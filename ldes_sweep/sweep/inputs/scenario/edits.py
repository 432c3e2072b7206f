"""A variant's changes to the units and lines of its case."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....model.arrays import Floats
from ....model.components import Item
from ....model.editing import UnitChange
from ....model.spec import Form
from ....model.system import DEMAND
from ...findings import choices, quoted
from ...schema.selectors import SELECTORS
from ..case.case import Case
from ..reading.entry import Entry
from ..reading.numbers import NumberError, checked
from ..reading.text import keyword


def known_name(entry: Entry, names: Iterable[str], described: str, case: Case) -> str:
    """As the case spells it."""
    spelling = {keyword(name): name for name in names if name}
    name = entry.text()
    # A row that could not be read may well have had this name.
    if keyword(name) not in spelling and case.fleet_is_whole:
        options = choices(name, spelling.values(), described)
        entry.error(f"{quoted(name)} matches no unit; {options}")
    return spelling.get(keyword(name), name)


@dataclass(frozen=True)
class Edit:
    """One item of a variant's `scale` or `set`. Several values make several variants."""

    change: UnitChange
    values: list[float]
    picks: str
    entry: Entry

    @property
    def subject(self) -> str:
        return f"{self.change.column} of {self.picks}" if self.picks else self.change.column

    def suffix(self, value: float) -> str:
        return f" {'x' if self.change.is_factor else '='}{value:.12g}" if self.entry.is_list else ""

    def described(self, value: float) -> str:
        return f"{self.subject} {'times' if self.change.is_factor else 'set to'} {value:.12g}"

    def faults(self, value: float, items: list[Item], series: dict[str, Floats]) -> list[str]:
        change, series = self.change, dict(series)
        changed = change.applied(value, items, series)
        return [
            f for n in change.chosen for f in _faults(items[n], changed[n], change.field, series)
        ]

    def applied(self, value: float, items: list[Item], series: dict[str, Floats]) -> list[Item]:
        """If it would spoil an item, that is reported and nothing changes."""
        for fault in (faults := self.faults(value, items, series)):
            self.entry.error(fault)
        return items if faults else self.change.applied(value, items, series)


def read_edits(fields: Mapping[str, Entry], case: Case) -> list[Edit]:
    """Values are set first, and scaled afterwards."""
    edits = [read_edit(e, name, case) for name in ("set", "scale") for e in fields[name].items()]
    return [edit for edit in edits if edit.change.column and edit.values]


def read_edit(entry: Entry, kind: str, case: Case) -> Edit:
    """`kind` is `set` or `scale`. One that is drawn has no values of its own."""
    fields, is_factor = entry.fields(), kind == "scale"
    column = DEMAND if (named := fields["column"].choice()) == "demand" else named
    new = fields.get("by" if is_factor else "to", replace(entry, value=None))
    values = list(dict.fromkeys(new.numbers() if new.filled() else ()))
    selectors = {name: fields[name] for name in SELECTORS if fields[name].given}
    if column == DEMAND:
        chosen = [item.columns.get("demand") is not None for item in case.items]
    else:
        chosen = [column in item.columns for item in case.items]
        if column == "reserve_factor":
            unmeant = _stores_not_singled_out(selectors, case)
            chosen = [
                own and item not in unmeant for item, own in zip(case.items, chosen, strict=True)
            ]
        if column and not selectors and entry.is_mapping:
            entry.error(f"must pick its units by one or more of {', '.join(SELECTORS)}")
    chosen, picks = narrowed(chosen, selectors if column else {}, column, case)
    change = UnitChange(column, is_factor, tuple(n for n, is_in in enumerate(chosen) if is_in))
    return Edit(change, values, picks, new)


def _stores_not_singled_out(selectors: Mapping[str, Entry], case: Case) -> set[Item]:
    """A plant's share is rarely right for a store, so a zone or a status alone picks none."""
    generators, stores, *_ = case.by_kind
    meant: set[Item] = set()
    for name in selectors.keys() & {"technology", "name"}:
        wanted = {keyword(item.text()) for item in selectors[name].items()}
        wanted -= {keyword(label) for unit in generators for label in unit.labels(name)}
        meant |= {store for store in stores if wanted & set(map(keyword, store.labels(name)))}
    return set[Item](stores) - meant


def narrowed(
    chosen: list[bool], selectors: Mapping[str, Entry], having: str, case: Case
) -> tuple[list[bool], str]:
    """Which of those items of the case meet every selector, and the selectors in words."""
    picks = []
    for name, selector in selectors.items():
        labels = [i.labels(name) if c else [] for i, c in zip(case.items, chosen, strict=True)]
        known = [text for own in labels for text in own]
        described = f"{selector.spec.label} with {having}"
        wanted = [known_name(item, known, described, case) for item in selector.filled()]
        chosen = [bool({*map(keyword, own)} & {*map(keyword, wanted)}) for own in labels]
        picks.append(("in zone " if name == "zone" else "") + " and ".join(wanted))
    return chosen, ", ".join(picks)


def _faults(item: Item, changed: Item, column: str, series: dict[str, Floats]) -> list[str]:
    spec, value = item.spec_of(column), changed.columns[column]
    numbers = np.array(series.get(value, []) if isinstance(value, str) else value, float).ravel()
    numbers = numbers[~np.isnan(numbers)]
    try:
        for number in (numbers.min(), numbers.max()) if len(numbers) else ():
            checked(float(number), spec.allowed, f"{number:g}")
    except NumberError as error:
        return [f"for {column} of {item.name}, {error}"]
    if Form.NUMBER not in spec.form and not isinstance(value, str | None):
        return [f"{column} of {item.name} names an hourly column, which can only be scaled"]
    new = set(changed.faults()) - set(item.faults())
    return [f"for {other} of {item.name}, {what}" for other, what in sorted(new)]
