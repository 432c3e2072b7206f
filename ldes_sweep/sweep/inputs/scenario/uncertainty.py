"""A scenario's `uncertainty`: its draws, checked, and what each variant makes of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import islice, product
from typing import Any, TypeAlias

from ....model.contradictions import within_system
from ....model.distributions import Value, sobol_shares
from ....model.editing import UnitChange, items_of
from ...schema.scenario import MOST_DRAWS
from ...variants.drawn import (
    Change,
    Drawn,
    Reach,
    may_change_fleet,
    reach_of,
    spares_dispatch,
    with_values,
)
from ...variants.variant import Variant
from ..reading import limits
from ..reading.entry import Entry
from ..reading.table import Table
from ..reading.text import keyword
from .draw_table import read_draws
from .grid import too_many
from .parameters import Parameter, check_ldes_keys, read_parameters
from .variants import Draft

Values: TypeAlias = Mapping[str, Sequence[Value]]
_Complain: TypeAlias = Callable[[Parameter, int | None, str], None]
"""Is given the parameter, the draw at fault if there is one, and the fault."""


@dataclass(frozen=True, eq=False)
class Base:
    """A variant as one choice of year, file or case leaves it. The other parameters change it."""

    variant: Variant
    changes: Mapping[str, Change]
    reach: Reach


@dataclass(frozen=True, eq=False)
class Uncertainty:
    values: Values
    """Of each parameter, draw after draw."""
    described: Mapping[str, tuple[str, str]]
    """What each parameter is, and its distribution."""
    identity: tuple[int, list[tuple[Any, ...]]] | None
    """The seed and distributions that the draws follow from. None for the user's own table."""
    remaking: tuple[str, ...]
    bases: Mapping[str, Mapping[tuple[Value, ...], Base]]
    """By the variant's name, and the values of the parameters that remake it."""

    @property
    def count(self) -> int:
        return len(next(iter(self.values.values())))

    def base(self, variant: str, draw: int) -> Base:
        """Draws count from 0 here."""
        return self.bases[variant][tuple(self.values[name][draw] for name in self.remaking)]

    def drawn(self, base: Base, names: Iterable[str], draw: int) -> Drawn:
        return tuple((base.changes[name], float(self.values[name][draw])) for name in names)

    def with_variants(self, name: str, changed: Callable[[Variant], Variant]) -> "Uncertainty":
        bases = {
            key: Base(own := changed(b.variant), b.changes, reach_of(own, b.changes, self.values))
            for key, b in self.bases[name].items()
        }
        return replace(self, bases={**self.bases, name: bases})

    def idle(self, variant: str) -> set[str]:
        """The parameters that cannot change any of its answers."""
        reaches = [base.reach for base in self.bases[variant].values()]
        reached = {name for r in reaches for name in (*r.points, *r.baseline, *r.terms)}
        return self.values.keys() - reached - set(self.remaking)


def read_uncertainty(entry: Entry, drafts: Mapping[Variant, Draft]) -> Uncertainty | None:
    findings, errors_before = entry.findings, len(entry.findings.errors)
    fields = entry.fields()
    if not entry.is_mapping or not drafts:
        return None
    parameters = read_parameters(fields["parameters"], fields["table"].given)
    count, seed = int(fields["draws"].number()), int(fields["seed"].number())
    if not (fields["table"].given or fields["draws"].given):
        fields["draws"].error("is required")
    check_ldes_keys(parameters, drafts)
    if len(findings.errors) > errors_before:
        return None
    first, draft = next(iter(drafts.items()))
    values: Values
    complain: _Complain
    if fields["table"].given:
        path = draft.cases.folder / fields["table"].text()
        table, values = read_draws(path, parameters, findings)
        if count > len(table.row_numbers):
            fields["draws"].error(f"is {count:,}, but {path} has {len(table.row_numbers):,} rows")
        values = {name: column[: count or None] for name, column in values.items()}
        identity, complain = None, partial(_of_table, table)
    else:
        shares = sobol_shares(count, len(parameters), seed).T
        values = {
            p.name: p.distribution.values(s)
            for p, s in zip(parameters, shares, strict=True)
            if p.distribution
        }
        identity, complain = (
            (seed, [(p.name, *astuple(p.distribution)) for p in parameters if p.distribution]),
            _of_distribution,
        )
    count = len(next(iter(values.values())))
    if too_many((count + 1) * sum(variant.grid.size for variant in drafts), fields["draws"]):
        return None
    bases = {v.name: _bases(v, own, parameters, values, complain) for v, own in drafts.items()}
    if len(findings.errors) > errors_before:
        return None
    in_order = sorted(parameters, key=lambda p: list(fields["parameters"].named()).index(p.name))
    uncertainty = Uncertainty(
        {p.name: values[p.name] for p in in_order},
        {
            p.name: (p.in_words(first, draft), str(p.distribution or "from a table"))
            for p in in_order
        },
        identity,
        tuple(p.name for p in parameters if p.remakes),
        bases,
    )
    for parameter in parameters:
        is_idle = all(parameter.name in uncertainty.idle(name) for name in bases)
        is_idle &= not any(variant.fleet_from for variant in drafts)  # What stands is yet unknown.
        if is_idle and len(set(values[parameter.name])) > 1:
            findings.warn(
                "idle_parameter",
                parameter.entry.where,
                "changes nothing that is built, kept or valued",
            )
    # A draw may give size to the unit, or keep the plant, that a variant's edit is meant for.
    changes = {c for own in bases.values() for base in own.values() for c in base.changes.values()}
    if any(map(may_change_fleet, changes)) or any(p.key == "case" for p in parameters):
        findings.warnings[:] = [f for f in findings.warnings if f.kind != "idle_edit"]
    return uncertainty


def _of_table(table: Table, parameter: Parameter, draw: int | None, what: str) -> None:
    table.error(parameter.entry.findings, draw or 0, keyword(parameter.name), what)


def _of_distribution(parameter: Parameter, draw: int | None, what: str) -> None:
    if draw is not None:
        parameter.entry.error(f"in draw {draw + 1}, {what}")
    else:
        parameter.entry.error(
            f"its distribution can leave the allowed range, so narrow it or give `within`: {what}"
        )


def _bases(
    variant: Variant, draft: Draft, parameters: list[Parameter], values: Values, complain: _Complain
) -> dict[tuple[Value, ...], Base]:
    remaking = [parameter for parameter in parameters if parameter.remakes]
    options: Iterable[tuple[Value, ...]] = product(
        *(p.distribution.numbers for p in remaking if p.distribution)
    )
    if remaking and not remaking[0].distribution:
        options = zip(*(values[p.name] for p in remaking), strict=True)
    combinations = list(dict.fromkeys(islice(options, MOST_DRAWS)))
    if len(combinations) > limits.VARIANTS:
        what = f"gives more than the limit of {limits.VARIANTS:,} choices of year, file or case"
        remaking[0].entry.error(what)
        return {}
    bases = {}
    for combination in combinations:
        pairs = zip(remaking, combination, strict=True)
        own = draft.with_keys(
            {p.key.replace("year", "years"): replace(p.entry, value=v) for p, v in pairs}
        )
        for remade in islice(own.variants(), 1) if remaking else [variant]:
            others = [parameter for parameter in parameters if not parameter.remakes]
            errors_before = len(draft.keys["case"].findings.errors)
            changes = {parameter.name: parameter.change(remade, own) for parameter in others}
            _check_extremes(remade, own, others, values, complain)
            if len(draft.keys["case"].findings.errors) == errors_before:
                bases[combination] = Base(remade, changes, reach_of(remade, changes, values))
                _check_together(bases[combination], others, values, complain)
    return bases


def _check_extremes(
    variant: Variant, draft: Draft, parameters: list[Parameter], values: Values, complain: _Complain
) -> None:
    for parameter in parameters:
        own = values[parameter.name]
        for value in (
            parameter.distribution.extremes
            if parameter.distribution
            else dict.fromkeys((min(own), max(own)))
        ):
            faults = parameter.faults(value, variant, draft)
            if not (faults or parameter.key):
                faults = _contradictions(
                    with_values(variant, [(parameter.change(variant, draft), float(value))])
                )
            for fault in faults[:1]:
                complain(parameter, None if parameter.distribution else own.index(value), fault)


def _check_together(
    base: Base, parameters: list[Parameter], values: Values, complain: _Complain
) -> None:
    """Values that are allowed alone can clash, as a least duration does with a most."""
    physical = [
        parameter
        for parameter in parameters
        if isinstance(change := base.changes[parameter.name], UnitChange)
        and not (spares_dispatch(change) or "cost" in change.column)
    ]
    for draw in range(len(values[physical[0].name])) if len(physical) > 1 else ():
        drawn = [(base.changes[p.name], float(values[p.name][draw])) for p in physical]
        if faults := _contradictions(with_values(base.variant, drawn)):
            complain(physical[-1], draw, f"with the other parameters, {faults[0]}")
            return


def _contradictions(variant: Variant) -> list[str]:
    system = variant.system
    of_rows = ((item, *fault) for item in items_of(system) for fault in item.faults())
    faults = (*of_rows, *within_system(system))
    return [f"for {column} of {item.name}, {what}" for item, column, what in faults]
