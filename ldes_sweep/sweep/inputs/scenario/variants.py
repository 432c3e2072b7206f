"""The variants of a scenario: its case with some changes, and what is asked of each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice, product

from ....model.economics import Finance
from ....model.policy import Policy
from ....model.system import LINES, Generator, System
from ..case.case import LABELS, SETTINGS, Case, assembled, read_settings
from ..reading import limits
from ..reading.entry import Entry
from ..reading.findings import quoted
from ..reading.numbers import LIMIT, SHARE, Allowed
from .edits import known_name, read_edits, warn_of_idle_edits
from .grid import LDES_KEYS, Grid, read_grid
from .terms import TERM_KEYS, Target, read_finance, read_targets
from .years import chosen_years

POLICY_KEYS = ("retire", "build", "co2_cap_t_yr", "baseline")
_KEYS = ("scale", "set", "hourly", "ldes", *TERM_KEYS, *POLICY_KEYS, *SETTINGS, *LABELS)
_BUILDABLE = ("renewable", "storage", "firm", LINES)


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    system: System
    policy: Policy
    baseline_policy: Policy
    grid: Grid
    finance: Finance
    targets: tuple[Target, ...]
    family: str
    """The entry in the scenario that it comes from, with others if that has lists or years."""
    changes: str
    year: int | None = None
    start: datetime | None = None


def read_variants(scenario: Mapping[str, Entry], case: Case) -> list[Variant]:
    entries = scenario["variants"].named() or {"reference": replace(scenario["variants"], value={})}
    policies = _read_policies(scenario, (Policy(build=frozenset(_BUILDABLE[:2])), Policy()), case)
    finance, targets = read_finance(scenario["finance"], Finance()), read_targets(scenario, ())
    ldes = scenario["ldes"].fields(LDES_KEYS)
    variants: dict[str, Variant] = {}
    points = 0
    for family, entry in entries.items():
        fields = entry.fields(_KEYS)
        own_ldes = {key: e for key, e in fields["ldes"].fields(LDES_KEYS).items() if e.given}
        grid = read_grid(ldes | own_ldes, case.zones)
        asked = (
            *_read_policies(fields, policies, case),
            grid,
            read_finance(fields["finance"], finance),
            read_targets(fields, targets),
        )
        systems = _systems(family, fields, scenario, case, asked[:2])
        for name, system, changes, year, start in islice(systems, limits.VARIANTS + 1):
            if name in variants:
                entry.error(f"gives a second variant named {quoted(name)}; rename one")
            variants[name] = Variant(name, system, *asked, family, changes, year, start)
            if (points := points + grid.size) > limits.POINTS:
                what = f"gives {points:,} points or more; the limit is {limits.POINTS:,}"
                scenario["ldes"].error(what)
                return []
        if len(variants) > limits.VARIANTS:
            scenario["variants"].error(f"has more than the limit of {limits.VARIANTS:,} variants")
            return []
    return list(variants.values())


def _systems(
    family: str,
    fields: Mapping[str, Entry],
    scenario: Mapping[str, Entry],
    case: Case,
    policies: tuple[Policy, ...],
) -> Iterator[tuple[str, System, str, int | None, datetime | None]]:
    """One for each combination of listed values, and each year."""
    edits, hourly_name = read_edits(fields, case), fields["hourly"].text() or None
    hours = scenario["hours"].number(Allowed(0, above_least=True), 0)
    if (original := case.system(hourly_name, read_settings(fields))) is None:
        return
    times = case.times(hourly_name, original.step_h)
    years = (
        chosen_years(scenario["years"], times, original.step_h) if scenario["years"].given else {}
    )
    warn_of_idle_edits(edits, case, original, policies)
    others = [
        f"{key}: {fields[key].written()}"
        for key in _KEYS[2:]
        if fields[key].given and key not in LABELS
    ]
    for values in product(*(edit.values for edit in edits)):
        name, changes, items, series = family, [], case.items, dict(original.series)
        for edit, value in zip(edits, values, strict=True):
            name, items = name + edit.suffix(value), edit.applied(value, items, series)
            changes.append(edit.described(value))
        whole, said = assembled(original, items, series), "; ".join([*changes, *others])
        for year, rows in years.items() or [(None, None)]:
            system = _first_hours(
                whole if rows is None else whole.during(rows), hours, scenario["hours"]
            )
            case.check(system, f" (variant {name})" if edits else "")
            start = times[0 if rows is None else int(rows.argmax())] if times else None
            words = [name] if scenario["variants"].value or year is None else []
            yield " ".join([*words, *[str(year)] * (year is not None)]), system, said, year, start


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
    if len(shares) < len(entry.items()):
        return 1.0, 1.0
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        entry.error("must be a share from 0 to 1, or [least, most] in that order")
        return 1.0, 1.0
    return shares[0], shares[-1]
