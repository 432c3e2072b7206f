"""The policy of a scenario, and the variants that change its case."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...model.system import Floats, Generator, Policy, Store, System
from . import limits
from .case import LABELS, SETTINGS, Case, read_settings
from .entry import Entry
from .findings import choices, quoted
from .numbers import SHARE, Allowed, NumberError
from .text import keyword
from .units import GENERATORS, STORES, Unit, contradictions

POLICY_KEYS = ("retire", "build", "baseline")
_BUILDABLE = ("renewable", "storage", "firm")
_SCALABLE = {**GENERATORS.numbers, **STORES.numbers}


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    system: System
    policy: Policy
    baseline_policy: Policy
    changes: object
    """Its entry in the scenario, for the record."""


def read_variants(scenario: Mapping[str, Entry], case: Case) -> list[Variant]:
    entries = scenario["variants"].named() or {"reference": replace(scenario["variants"], value={})}
    if len(entries) > limits.VARIANTS:
        scenario["variants"].error(f"has more than the limit of {limits.VARIANTS:,} variants")
        return []
    hours = int(scenario["hours"].number(Allowed(1, limits.HOURS, whole=True), 0))
    shared = _read_policies(scenario, (Policy(build=frozenset(_BUILDABLE[:2])), Policy()), case)
    variants = []
    for name, entry in entries.items():
        fields = entry.fields(["scale", "hourly", *POLICY_KEYS, *SETTINGS, *LABELS])
        policies = _read_policies(fields, shared, case)
        system = case.system(fields["hourly"].text() or None)
        units, series = case.units, dict(system.series if system else {})
        for scale in fields["scale"].items():
            units = _scaled(scale, units, series, case)
        settings = read_settings(fields)
        if system is None:
            continue
        if hours > system.steps:
            scenario["hours"].error(f"{hours} is more than the {system.steps} in the hourly table")
        system = replace(
            system,
            demand_mw=system.demand_mw[: hours or None],
            series={column: values[: hours or None] for column, values in series.items()},
            generators=tuple(unit for unit in units if isinstance(unit, Generator)),
            stores=tuple(unit for unit in units if isinstance(unit, Store)),
            **settings,
        )
        variants.append(Variant(name, system, *policies, entry.plain()))
    return variants


def _read_policies(
    fields: Mapping[str, Entry], defaults: tuple[Policy, Policy], case: Case
) -> tuple[Policy, Policy]:
    baseline = fields["baseline"].fields(["retire", "build"])
    return _read_policy(fields, defaults[0], case), _read_policy(baseline, defaults[1], case)


def _read_policy(fields: Mapping[str, Entry], policy: Policy, case: Case) -> Policy:
    if fields["build"].given:
        kinds = frozenset(item.choice(_BUILDABLE) for item in fields["build"].items())
        policy = replace(policy, build=kinds)
    retire = fields["retire"]
    if not retire.given:
        return policy
    if retire.is_mapping:
        wanted = [(replace(e, value=name), _shares(e)) for name, e in retire.named().items()]
    else:
        wanted = [(item, (1.0, 1.0)) for item in retire.items()]
    units = [unit for unit in case.units if isinstance(unit, Generator) and unit.can_retire]
    described = "existing firm technologies, which alone can retire"
    return replace(
        policy, retire={_technology(e, units, described, case): shares for e, shares in wanted}
    )


def _shares(entry: Entry) -> tuple[float, float]:
    shares = entry.numbers(SHARE)
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        entry.error("must be a share from 0 to 1, or [least, most] in that order")
        return 1.0, 1.0
    return shares[0], shares[-1]


def _technology(entry: Entry, units: Iterable[Unit], described: str, case: Case) -> str:
    spelling = {keyword(unit.technology): unit.technology for unit in units}
    name = entry.text()
    # A row that could not be read may well have had this technology.
    if keyword(name) not in spelling and case.fleet_is_whole:
        entry.error(
            f"{quoted(name)} matches no unit; {choices(name, spelling.values(), described)}"
        )
    return spelling.get(keyword(name), name)


def _scaled(entry: Entry, units: list[Unit], series: dict[str, Floats], case: Case) -> list[Unit]:
    """A cost that names an hourly series gets a scaled copy of it, added to `series`."""
    keys = ("technology", "column", "by")
    fields = entry.fields(keys, keys)
    column = fields["column"].choice(_SCALABLE)
    factor = fields["by"].number(Allowed(least=0, is_share=True), 1)
    if not column:
        return units
    having = [unit for unit in units if hasattr(unit, column)]
    described = f"technologies that have {column}"
    chosen = {_technology(item, having, described, case) for item in fields["technology"].items()}
    if fields["technology"].given and not chosen:
        fields["technology"].error("is an empty list")

    def scaled(unit: Unit) -> Unit:
        value: Any = getattr(unit, column)
        if isinstance(value, str):
            name = f"{value} x {factor!r}"
            if value in series:
                series[name] = series[value] * factor
            value = name
        else:
            try:
                value = _SCALABLE[column].check(value * factor, f"{value * factor:g}")
            except NumberError as error:
                fields["by"].error(f"for {column} of {unit.name}, {error}")
        changed = replace(unit, **{column: value})
        for other, what in set(contradictions(changed)) - set(contradictions(unit)):
            fields["by"].error(f"for {other} of {unit.name}, {what}")
        return changed

    return [scaled(u) if u.technology in chosen and hasattr(u, column) else u for u in units]
