"""The policy of a scenario, and the variants that change its case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...model.system import LINES, Generator, Policy, System
from . import limits
from .case import LABELS, SETTINGS, Case, assembled, read_settings
from .edits import known_name, scaled
from .entry import Entry
from .numbers import LIMIT, SHARE, Allowed

POLICY_KEYS = ("retire", "build", "co2_cap_t_yr", "baseline")
_BUILDABLE = ("renewable", "storage", "firm", LINES)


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
    shared = _read_policies(scenario, (Policy(build=frozenset(_BUILDABLE[:2])), Policy()), case)
    hours = scenario["hours"].number(Allowed(0, above_least=True), 0)
    variants = []
    for name, entry in entries.items():
        fields = entry.fields(["scale", "hourly", *POLICY_KEYS, *SETTINGS, *LABELS])
        policies = _read_policies(fields, shared, case)
        system = case.system(fields["hourly"].text() or None, read_settings(fields))
        items, series = case.items, dict(system.series if system else {})
        for scale in fields["scale"].items():
            items = scaled(scale, items, series, case)
        if system is not None:
            system = _first_hours(assembled(system, items, series), hours, scenario["hours"])
            case.check(system, f" (variant {name})" if fields["scale"].given else "")
            variants.append(Variant(name, system, *policies, entry.plain()))
    return variants


def _first_hours(system: System, hours: float, entry: Entry) -> System:
    steps = round(hours / system.step_h)
    if hours > system.hours:
        entry.error(f"{hours:g} is more than the {system.hours:g} in the hourly table")
    elif abs(steps * system.step_h - hours) > 1e-6 * hours:
        entry.error(f"{hours:g} is not a whole number of steps of {system.step_h:g} h")
    return system.during(slice(steps or None))


def _read_policies(
    fields: Mapping[str, Entry], defaults: tuple[Policy, Policy], case: Case
) -> tuple[Policy, Policy]:
    baseline = fields["baseline"].fields(POLICY_KEYS[:-1])
    return _read_policy(fields, defaults[0], case), _read_policy(baseline, defaults[1], case)


def _read_policy(fields: Mapping[str, Entry], policy: Policy, case: Case) -> Policy:
    if fields["build"].given:
        kinds = frozenset(item.choice(_BUILDABLE) for item in fields["build"].items())
        policy = replace(policy, build=kinds)
    if (cap := fields["co2_cap_t_yr"]).given:
        cap_t_yr = cap.number(LIMIT, 0)  # With inf, a variant lifts the scenario's cap.
        policy = replace(policy, co2_cap_t_yr=cap_t_yr if cap_t_yr < math.inf else None)
        if case.fleet_is_whole and not any(getattr(u, "co2_t_per_mwh", 0) for u in case.items):
            cap.findings.warn(cap.where, "has no effect, because no unit has a co2_t_per_mwh")
    retire = fields["retire"]
    if not retire.given:
        return policy
    if retire.is_mapping:
        wanted = [(replace(e, value=name), _shares(e)) for name, e in retire.named().items()]
    else:
        wanted = [(item, (1.0, 1.0)) for item in retire.items()]
    names = [
        unit.technology for unit in case.items if isinstance(unit, Generator) and unit.can_retire
    ]
    described = "existing firm technologies, which alone can retire"
    return replace(
        policy, retire={known_name(e, names, described, case): shares for e, shares in wanted}
    )


def _shares(entry: Entry) -> tuple[float, float]:
    shares = entry.numbers(SHARE)
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        entry.error("must be a share from 0 to 1, or [least, most] in that order")
        return 1.0, 1.0
    return shares[0], shares[-1]
