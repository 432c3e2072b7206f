"""A scenario's `replay`: the points whose fleets are held, and the years that they go through."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ....model.policy import Policy
from ...variants.powers import Powers
from ...variants.variant import Variant
from ..reading import limits
from ..reading.entry import Entry
from .grid import read_powers
from .variants import Draft


@dataclass(frozen=True, eq=False)
class Replay:
    powers: Powers
    weathers: Mapping[str, list[Variant]]
    """For each variant's name, the same variant in each year or hourly table."""


def read_replay(entry: Entry, drafts: Mapping[Variant, Draft]) -> Replay | None:
    fields = entry.fields()
    if not entry.is_mapping:
        return None
    if not (fields["years"].given or fields["hourly"].items()):
        entry.error("needs years, hourly or both")
        return None
    powers = read_powers(fields["power_gw"])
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
    return Replay(powers, weathers)


def _pro_rata(weather: Variant, planned: Variant) -> Variant:
    """A total over all the planned years holds for this weather's share of them."""
    own, whole = (
        max(sum(y.share for y in v.system.timeline.periods("year")), 1) for v in (weather, planned)
    )

    def shared(policy: Policy) -> Policy:
        constraints = (
            replace(c, limits=(c.limits[0] * own / whole,)) if c.per == "all" else c
            for c in policy.constraints
        )
        return replace(policy, constraints=tuple(constraints))

    return replace(
        weather, policy=shared(weather.policy), baseline_policy=shared(weather.baseline_policy)
    )
