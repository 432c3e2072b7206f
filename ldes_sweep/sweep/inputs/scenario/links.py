"""`rivals` and `fleet_from`: what one variant takes from another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from ....model.assets import Valued
from ....model.system import System
from ...findings import choices, listed, quoted
from ...variants.powers import BEST, NONE
from ...variants.variant import FleetFrom, Variant
from ..reading.entry import Entry
from .grid import read_powers
from .variants import Draft


def with_links(drafts: Mapping[Variant, Draft]) -> dict[Variant, Draft]:
    """Each variant that names others is made again, with them."""
    linked: dict[Variant, Draft] = {}
    for variant, draft in drafts.items():
        rivals = tuple(dict.fromkeys(_rivals(variant, drafts)))
        fleet_from = _fleet_from(variant, drafts)
        if rivals or fleet_from:
            own = replace(draft, rivals=tuple(drafts[r] for r in rivals), fleet_from=fleet_from)
            linked[next(own.variants(), variant)] = own
        else:
            linked[variant] = draft
    by_name = {variant.name: variant for variant in linked}
    for variant, draft in linked.items():
        for earlier in _earlier_steps(variant, by_name, draft.keys["fleet_from"]):
            for fault in _misfits(earlier, variant.system):
                draft.keys["fleet_from"].error(f"{quoted(earlier.name)} may build {fault}")
    return linked


def _named(entry: Entry, variant: Variant, drafts: Mapping[Variant, Draft]) -> list[Variant]:
    """The variant of that name; or those of that entry, narrowed to the asker's values and year."""
    name = entry.text()
    found = [other for other in drafts if other.name == name]
    found = found or [other for other in drafts if name in (other.family, drafts[other].name)]
    if not found:
        entry.error(f"{quoted(name)} is not a variant; {choices(name, (v.family for v in drafts))}")
    values = drafts[variant].name.removeprefix(variant.family)
    found = [other for other in found if drafts[other].name == name + values] or found
    return [other for other in found if other.year == variant.year] or found


def _rivals(variant: Variant, drafts: Mapping[Variant, Draft]) -> Iterator[Variant]:
    own_units = _valued_names(variant)
    for item in drafts[variant].keys["rivals"].items():
        for rival in _named(item, variant, drafts):
            name = quoted(rival.name)
            if rival is variant:
                item.error(f"{name} is this variant itself")
            elif rival.is_plan:
                item.error(f"{name} has no ldes and no value, so it has no technology to build")
            elif not rival.targets:
                item.error(f"{name} has no price; give it targets or targets_usd_per_kw")
            elif shared := own_units & _valued_names(rival):
                item.error(f"{name} values {listed(sorted(shared))}, as this variant does")
            elif is_undercut(rival, variant):
                item.error(
                    f"`build` already allows {rival.asset.name}, for less than the price of {name}"
                )
            else:
                yield rival


def is_undercut(priced: Variant, host: Variant) -> bool:
    """Whether the host may build the other's unit anyway, for less than its first price."""
    policies, cost = (host.policy, host.baseline_policy), priced.offers[0].cost_per_mw_yr
    return any(
        policy.build_limit_mw(unit) and unit.investment_per_mw_yr < cost * (1 - 1e-9)
        for unit, policy in product(filter(priced.asset.has, host.system.equipment), policies)
    )


def _valued_names(variant: Variant) -> set[str]:
    return set(variant.asset.names if isinstance(variant.asset, Valued) else ())


def _fleet_from(variant: Variant, drafts: Mapping[Variant, Draft]) -> FleetFrom | None:
    fields = drafts[variant].keys["fleet_from"].fields()
    entry, power = fields["variant"], fields["power_gw"]
    if not (entry.given and (found := _named(entry, variant, drafts))):
        return None
    source, *others = found
    if others:
        names = listed(other.name for other in found)
        entry.error(f"{quoted(entry.text())} gives several variants; name one of {names}")
    if power.is_list or power.is_mapping:
        power.error("must be one power, or best or peak")
    powers = read_powers(power) if power.given else BEST
    if source.is_plan and any(powers.given_gw):
        power.error(f"{quoted(source.name)} values nothing, and has only one fleet; leave this out")
    if powers.given_gw and (curves := len(source.grid.assets)) > 1:
        power.error(f"{quoted(source.name)} has {curves} curves; give it one, or ask for the best")
    return FleetFrom(source.name, NONE if source.is_plan else powers)


def _earlier_steps(
    variant: Variant, by_name: Mapping[str, Variant], entry: Entry
) -> Sequence[Variant]:
    steps = [variant]
    while (link := steps[-1].fleet_from) and by_name[link.variant] not in steps:
        steps.append(by_name[link.variant])
    if link and link.variant == variant.name:
        circle = ", which starts from ".join(quoted(step.name) for step in (*steps[1:], variant))
        entry.error(f"goes in a circle: {quoted(variant.name)} starts from {circle}")
    return steps[1:]


def _misfits(earlier: Variant, system: System) -> Iterator[str]:
    """What an earlier step may build, and this system could not take over."""
    whole, zones = earlier.whole, {zone.name for zone in system.zones}
    policy = whole.asset.limited(whole.policy, 1)
    rows = {(unit.home, unit.name): unit for unit in system.equipment}
    new = (unit for unit in whole.system.equipment if policy.build_limit_mw(unit))
    for unit in (*new, *whole.asset.sites(whole.system)):
        name, own = quoted(unit.name), rows.get((unit.home, unit.name))
        places = set(unit.places.values()) if zones or len(unit.places) > 1 else set()
        if own and not own.is_candidate:
            yield f"{name}, which this case lists as existing; rename it, or make it a candidate"
        elif not own and (lacking := places - zones):
            yield f"{name}, but this case has no zone {listed(map(quoted, sorted(lacking)))}"
        elif not own and (lacking := {*unit.series_named.values()} - system.series.keys()):
            yield f"{name}, but this case has no hourly column {listed(sorted(lacking))}"
