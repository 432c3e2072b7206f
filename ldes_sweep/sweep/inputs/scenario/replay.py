"""`replay` and `capacity_credit`: the points whose fleets are held, and what they go through."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from ....model.contradictions import short_repairs
from ....model.policy import Policy
from ...findings import listed, quoted
from ...variants.powers import BEST, Powers
from ...variants.variant import Variant
from ..reading import limits
from ..reading.entry import Entry
from .grid import read_powers
from .keys import Keys
from .variants import Draft


@dataclass(frozen=True, eq=False)
class Replay:
    powers: Powers
    weathers: Mapping[str, list[Variant]]
    """For each variant's name, the same variant in each year or hourly table."""
    samples: int = 0
    """Without any, plants are derated."""
    seed: int = 0
    foresight_h: float | None = None


def read_replay(entry: Entry, drafts: Mapping[Variant, Draft]) -> Replay | None:
    fields = entry.fields()
    others = (fields[key].given for key in ("years", "samples", "foresight_h"))
    if entry.is_mapping and not (fields["hourly"].items() or any(others)):
        entry.error("needs years, hourly, samples or foresight_h")
        return None
    if not (replay := _read(entry, fields, drafts)):
        return None
    foresight_h = fields["foresight_h"].number_or_none()
    systems = (weather.system for own in replay.weathers.values() for weather in own)
    step_h = max((system.timeline.length_h.max() for system in systems), default=0)
    if foresight_h and foresight_h < 2 * step_h - 1e-6:
        fields["foresight_h"].error(f"{foresight_h:g} is shorter than two steps of {step_h:g} h")
    return replace(replay, foresight_h=foresight_h)


def read_capacity_credit(entry: Entry, drafts: Mapping[Variant, Draft]) -> Replay | None:
    """Each year stands alone, also one of a longer table."""
    if not (credit := _read(entry, entry.fields(), drafts)):
        return None
    split = cache(_years_of)
    weathers = {n: [y for own in each for y in split(own)] for n, each in credit.weathers.items()}
    if any(all(y.system.demand_mwh_yr <= 0 for y in years) for years in weathers.values()):
        entry.error("needs a demand for electricity, to add its load to")
    return replace(credit, weathers=weathers)


def _read(entry: Entry, fields: Keys, drafts: Mapping[Variant, Draft]) -> Replay | None:
    if not entry.is_mapping:
        return None
    powers = read_powers(fields["power_gw"]) if fields["power_gw"].given else BEST
    samples, seed = (int(fields[key].number()) for key in ("samples", "seed"))
    if fields["seed"].given and not fields["samples"].given:
        fields["seed"].error("has no effect without samples")
    if samples and drafts:
        _check_outages(fields["samples"], list(drafts))
    if not (fields["years"].given or fields["hourly"].items()):
        return Replay(powers, {v.name: _years_of(v) for v in drafts}, samples, seed)
    tables = [{"hourly": replace(item, value=item.text())} for item in fields["hourly"].items()]
    weathers: dict[str, list[Variant]] = {}
    made: dict[tuple[str, str], list[Variant]] = {}
    for variant, draft in drafts.items():
        if (draft.family, draft.name) not in made:  # The years of one draft share these.
            own = (draft.with_keys(table | {"years": fields["years"]}) for table in tables or [{}])
            made[draft.family, draft.name] = [
                _pro_rata(v, variant) for each in own for v in each.variants()
            ]
        weathers[variant.name] = made[draft.family, draft.name]
        if sum(map(len, made.values())) > 20 * limits.VARIANTS:
            entry.error(
                f"gives more than the limit of {20 * limits.VARIANTS:,} years in all variants"
            )
            return None
    return Replay(powers, weathers, samples, seed)


def _check_outages(entry: Entry, variants: list[Variant]) -> None:
    failing = [unit for v in variants for unit in v.system.generators if unit.forced_outage_rate]
    if names := dict.fromkeys(quoted(unit.name) for unit in failing if not unit.mean_repair_h):
        entry.error(f"needs a mean_repair_h beside the forced_outage_rate of {listed(names)}")
    for variant in (variant for variant in variants if variant.resample_h):
        for _, column, what in short_repairs(variant.system):
            entry.error(f"needs a smaller resample_h: the {column} {what}")
    if not failing:
        what = "changes nothing, because no plant has a forced_outage_rate"
        entry.findings.warn("no_outages", entry.where, what)


def _years_of(variant: Variant) -> list[Variant]:
    if len(variant.years) == 1:
        return [variant]
    years = zip(variant.years, variant.system.timeline.periods("year"), strict=True)
    alone = (
        replace(variant.during(period.steps), year=year, years=(year,)) for year, period in years
    )
    return [_pro_rata(weather, variant) for weather in alone]


def _pro_rata(weather: Variant, planned: Variant) -> Variant:
    """A total over all the planned years holds for this weather's share of them."""
    own, whole = (max(v.system.timeline.years, 1) for v in (weather, planned))

    def shared(policy: Policy) -> Policy:
        constraints = (
            replace(c, limits=(c.limits[0] * own / whole,)) if c.per == "all" else c
            for c in policy.constraints
        )
        return replace(policy, constraints=tuple(constraints))

    return replace(
        weather, policy=shared(weather.policy), baseline_policy=shared(weather.baseline_policy)
    )
