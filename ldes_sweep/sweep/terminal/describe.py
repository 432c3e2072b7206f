"""What `check` prints: the scenario as it was understood, and the work that it means."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ...model.arrays import Floats
from ...model.assets import Ldes
from ...model.components import ELECTRICITY, Hourly
from ...model.components.converter import Converter
from ...model.components.line import Line
from ...model.components.zone import Zone
from ...model.dimensions import count_variables
from ...model.economics import MW_PER_GW
from ...model.grouping import grouped
from ...model.pools import reduced, unit_by_unit
from ...model.system import System
from ..findings import listed
from ..inputs.scenario.replay import Replay
from ..inputs.scenario.scenario import Scenario
from ..planning.plan import Plan
from ..variants.variant import Variant
from .text_table import aligned

_NO_SUPPLY = ("export", "shedding", Converter.kind)


def describe(scenario: Scenario) -> str:
    plan, first = Plan(scenario), scenario.variants[0]
    sections = [f"Scenario {scenario.name}"]
    shown: dict[str, str] = {}
    for variant in scenario.variants:
        text = _variant(variant.whole)
        twin = shown.setdefault(text, variant.name)
        body = text if twin == variant.name else f"demand and fleet as in {twin}"
        changes = f"\n  Changes: {variant.changes}" if variant.changes else ""
        if variant.fleet_from:
            changes += f"\n  What {variant.fleet_from} builds and retires is not in these figures"
        sections.append(f"Variant {variant.name}: {body}{changes}")
    terms = grouped(scenario.variants, _terms)
    for variants in terms:
        owners = f"For {listed(variant.name for variant in variants)}:\n" if len(terms) > 1 else ""
        sections.append(owners + _terms(variants[0]))

    sections += _beyond_the_base_run(scenario)
    problem = plan.sources.problem(plan.base[0].curve)
    sizes = [count_variables(problem, pooled(problem)) for pooled in (unit_by_unit, reduced)]
    sections.append(
        f"Plan: {plan.points:,} points on {len(plan.swept):,} curve(s), "
        f"{len(plan.baselines):,} baseline(s)\n"
        f"Model size ({first.name}): {sizes[0]:,} hourly variables, {sizes[1]:,} after reductions; "
        f"about {plan.memory_bytes() / 1e9:.1f} GB a worker\n" + "\n".join(_methods(plan))
    )
    return "\n\n".join(sections)


def _beyond_the_base_run(scenario: Scenario) -> Iterator[str]:
    for portfolio in scenario.portfolios:
        yield f"Solved together, at their prices: {listed(m.name for m in portfolio.members)}"
    if uncertainty := scenario.uncertainty:
        rows = [(name, *words) for name, words in uncertainty.described.items()]
        table = aligned(("parameter", "changes", "distribution"), rows, labels=3)
        yield f"Uncertainty: {uncertainty.count:,} draws of each variant\n{table}"
    if replay := scenario.replay:
        yield f"Replay: {listed(['the baseline', *replay.powers.names()])}, {_trials(replay)}"
    if credit := scenario.capacity_credit:
        yield f"Capacity credit: at {listed(credit.powers.names())}, {_trials(credit)}"


def _trials(replay: Replay) -> str:
    said = f"through {max(map(len, replay.weathers.values()))} year(s) or table(s)"
    said += f", each under {replay.samples:,} histories of outages" * bool(replay.samples)
    return said + (f", with {replay.foresight_h:g} hours' foresight" if replay.foresight_h else "")


def _methods(plan: Plan) -> Iterator[str]:
    for noun, jobs in (("baseline(s)", plan.baselines.values()), ("curve(s)", plan.swept)):
        counts = Counter((choice.method, choice.reason) for choice in map(plan.choice, jobs))
        for (method, reason), count in counts.items():
            yield f"Method for {count:,} {noun}: {method}, since {reason}"
    seconds = sum(choice.core_seconds for choice in plan.choices)
    amount, unit = (seconds / 3600, "hour") if seconds >= 3600 else (seconds / 60, "minute")
    time = f"{float(f'{amount:.1g}'):,.0f} {unit}(s)" if amount >= 1 else "under a minute"
    yield f"Time on one core, for the grid alone: {time}, by a rough guess that can be far off"


def _terms(variant: Variant) -> str:
    grid, system, asset = variant.grid, variant.system, variant.asset
    if variant.is_plan:
        return "Nothing is valued: the least-cost system is solved alone"
    if isinstance(asset, Ldes):
        lines = [
            f"LDES power: {_axis(grid.power_gw)} GW",
            f"LDES duration: {_axis(grid.axis('duration_h'))} h",
            f"LDES efficiency: {_axis(grid.axis('efficiency'))}",
            *([f"LDES zone: {_placement(asset, system)}"] if system.zones else []),
        ]
    else:
        placed = ", placed at least cost" * bool(asset.free_places(system))
        lines = [f"Valued: {asset.name}{placed}", f"Its new power: {_axis(grid.power_gw)} GW"]
    return "\n".join([*lines, f"Annuity factor: {variant.finance.annuity_factor:.2f}"])


def _variant(variant: Variant) -> str:
    system = variant.system
    policy = variant.asset.limited(variant.policy, variant.grid.power_gw[-1] * MW_PER_GW)
    totals: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(5))
    for unit in system.units:
        own = 1, unit.initial_mw, *policy.retire_limits_mw(unit), policy.build_limit_mw(unit)
        totals[unit.technology, unit.kind] += own
    rows = [
        (
            *key,
            f"{count:.0f}",
            _megawatts(existing),
            _megawatts(least) if least == most else f"{least:,.0f} to {most:,.0f}",
            _megawatts(buildable),
        )
        for key, (count, existing, least, most, buildable) in totals.items()
    ]
    header = ("technology", "kind", "units", "existing MW", "retired MW", "may build MW")
    yearly_twh = system.demand_mwh_yr / 1e6
    repeats = system.timeline.repeats_a_year
    weight = f", each counted {repeats:.4g} times" if abs(repeats - 1) > 1e-9 else ""
    lengths = " to ".join(dict.fromkeys(f"{end(system.timeline.length_h):g}" for end in (min, max)))
    steps = f" in steps of {lengths} h" * (lengths != "1") + ", which are means" * bool(
        variant.resample_h
    )
    if variant.start and (variant.start.month, variant.start.day) != (1, 1):
        steps += f" from {variant.start.day} {variant.start:%B}"
    if (count := len(variant.years)) > 1:
        steps += f", as {count} years with one fleet"
    most_mw = system.values(system.reserve_mw).max()
    further = f", plus {'up to ' * isinstance(system.reserve_mw, str)}{most_mw:,.6g} MW" * bool(
        most_mw
    )
    further += ", plus each unit's reserve_need" * any(u.reserve_need for u in system.generators)
    lines = [
        f"case {system.name}, {system.hours:g} hours{steps}{weight}",
        *([f"  Note: {system.note}"] if system.note else []),
        f"  Demand: peak {system.demand_mw.max():,.0f} MW, {yearly_twh:,.4g} TWh a year; "
        f"reserve {100 * system.reserve_fraction:g} %{further}",
        aligned(header, rows, labels=2),
        *_emission_rules(variant),
        *_network(variant),
        *_converters(system),
    ]
    return "\n".join(lines)


def _emission_rules(variant: Variant) -> Iterator[str]:
    if price := variant.system.co2_price_per_t:
        yield f"  CO2 price: {price:g} {variant.system.currency or '$'}/t"
    for policy, owner in (
        (variant.baseline_policy, "the baseline"),
        (variant.policy, "the points"),
    ):
        if policy.co2_cap_t_yr is not None:
            yield f"  CO2 cap on {owner}: {policy.co2_cap_t_yr:,.0f} t a year"
        if clean := policy.clean_share:
            names = listed(clean.technologies)
            yield f"  Clean share of {owner}: {100 * clean.share:.6g} %, counting {names}"
        if policy.unserved_share is not None:
            yield f"  Standard for {owner}: {100 * policy.unserved_share:.6g} % of demand unserved"
        if reserve := policy.planning_reserve:
            names = listed(f"{name} at {credit:g}" for name, credit in reserve.credit)
            yield f"  Planning reserve of {owner}: {100 * reserve.margin:.6g} %, counting {names}"
        for constraint in policy.constraints:
            picks = listed(name for term in constraint.terms for _, name in term.picks)
            yield f"  Constraint on {owner}: {constraint}, over {picks}"


def _network(variant: Variant) -> Iterator[str]:
    system = variant.system

    def zone_row(zone: Zone) -> tuple[str, ...]:
        units = [u for u in system.units if u.zone == zone.name]
        supply_mw = sum(u.initial_mw for u in units if u.kind not in _NO_SUPPLY)
        peak_mw = system.zone_demand_mw(zone).max()
        carrier = zone.carrier or (
            "not electricity" if zone.name in system.other_carriers else ELECTRICITY
        )
        return zone.name, carrier, _megawatts(peak_mw), str(len(units)), _megawatts(supply_mw)

    def line_row(line: Line) -> tuple[str, ...]:
        sizes_mw = line.capacity_mw, line.initial_reverse_mw, variant.policy.build_limit_mw(line)
        reactance = "-" if line.reactance is None else f"{line.reactance:.4g}"
        ends = line.name, line.from_zone, line.to_zone
        return *ends, *map(_megawatts, sizes_mw), f"{100 * line.loss:.3g} %", reactance

    if system.zones:
        header = ["zone", "carrier", "peak demand MW", "units", "existing MW"]
        yield "\n" + aligned(header, map(zone_row, system.zones), labels=2)
    if system.lines:
        header = ["line", "from", "to", "MW", "back MW", "may build MW", "loss", "reactance"]
        yield "\n" + aligned(header, map(line_row, system.lines), labels=3)


def _converters(system: System) -> Iterator[str]:
    def port(zone: str, efficiency: Hourly) -> str:
        return f"{zone} ({efficiency if isinstance(efficiency, str) else f'{efficiency:g}'})"

    rows = [
        (unit.name, unit.zone, ", ".join(port(*own) for own in unit.ports[1:]))
        for unit in system.generators
        if unit.joins_zones
    ]
    if rows:
        yield "\n" + aligned(["converter", "takes from", "gives to (efficiency)"], rows, labels=3)


def _placement(ldes: Ldes, system: System) -> str:
    zones = [site.zone for site in ldes.sites(system)]
    if ldes.shares:
        return ", ".join(f"{100 * s:.4g} % in {z}" for z, s in zip(zones, ldes.shares, strict=True))
    return zones[0] if len(zones) == 1 else f"at least cost among {', '.join(zones)}"


def _megawatts(value: float) -> str:
    return "-" if value == 0 else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _axis(values: tuple[float, ...]) -> str:
    if len(values) <= 6:
        return ", ".join(f"{value:g}" for value in values)
    return f"{len(values)} values from {values[0]:g} to {values[-1]:g}"
