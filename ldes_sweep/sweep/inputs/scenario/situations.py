"""Which variants differ only in their technology, and the portfolios that they make."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from ....model.assets import Valued
from ....model.essentials import essential
from ....model.identity import Identity
from ....model.offers import free_name
from ....model.problem import Problem
from ....model.settings import Settings
from ...findings import listed
from ...variants.variant import Variant
from ..reading.entry import Entry
from .links import is_undercut
from .variants import Draft

MOST_IN_A_PORTFOLIO = 32
"""Of curves. Each adds a store in each of its zones, and the time grows with their cube."""


def situations_of(drafts: Mapping[Variant, Draft]) -> list[list[Variant]]:
    """The variants of each are alternatives: they meet one system, with different technologies."""
    if len({(variant.grid.assets, variant.given_targets) for variant in drafts}) < 2:
        return [[variant] for variant in drafts]
    situations: list[list[Variant]] = []
    alike: dict[Hashable, list[list[Variant]]] = defaultdict(list)
    for variant, draft in drafts.items():
        known = alike[variant if variant.is_plan else (_world(variant), draft.case)]
        own = next((s for s in known if not any(_is_the_same(variant, v) for v in s)), None)
        if own is None:
            known.append(own := [])
            situations.append(own)
        own.append(variant)
    return situations


def portfolios_of(
    situations: Sequence[Sequence[Variant]], drafts: Mapping[Variant, Draft], entry: Entry
) -> Iterator[tuple[Variant, Draft]]:
    """Its first member is the one that has none of most, and so gives the baseline."""
    taken = {variant.name for variant in drafts}
    for situation in (own for own in situations if sum(bool(v.offers) for v in own) > 1):
        members = [variant for variant in situation if variant.offers]
        for variant in members.copy():
            if reason := _why_left_out(variant):
                members.remove(variant)
                what = f"{variant.name} is in no portfolio, since {reason}"
                entry.findings.warn("no_portfolio", entry.where, what)
        if (curves := sum(len(variant.offers) for variant in members)) > MOST_IN_A_PORTFOLIO:
            what = (
                f"{listed(variant.name for variant in members)} have {curves:,} priced curves, and "
                f"a portfolio takes at most {MOST_IN_A_PORTFOLIO}, so each is valued alone"
            )
            entry.findings.warn("no_portfolio", entry.where, what)
        elif members[1:]:
            members.sort(key=lambda variant: not _is_built_anyway(variant))
            name = free_name(f"portfolio of {situation[0].name}", taken)
            own = tuple(drafts[member] for member in members)
            draft = replace(drafts[members[0]], name=name, members=own)
            yield replace(next(draft.variants()), name=name), draft


def _world(variant: Variant) -> Hashable:
    whole = variant.whole
    policies = replace(whole.policy, price_cap_per_mwh=None), whole.baseline_policy
    names = (Identity(essential(Problem(whole.system, p)), Settings()).name() for p in policies)
    # An edit of a candidate that may not be built still reaches what stands of it.
    chained = variant.fleet_from and (variant.fleet_from, variant.edits)
    return *names, variant.year, variant.start, chained


def _is_the_same(variant: Variant, other: Variant) -> bool:
    """Whether they are one technology under two assumptions, such as two discount rates."""
    assets = variant.asset, other.asset
    if isinstance(assets[0], Valued) and isinstance(assets[1], Valued):
        is_shared = set(assets[0].names) & set(assets[1].names)
        if is_shared and variant.edits != other.edits:
            return True
    return (variant.grid.assets, variant.given_targets) == (other.grid.assets, other.given_targets)


def _why_left_out(variant: Variant) -> str:
    if variant.point_problem(variant.asset).may_jump_at_zero:
        return "even the least of it changes a loop, or what counts towards a limit"
    if is_undercut(variant, variant):
        return "the other variants may build it for less than its first price"
    return ""


def _is_built_anyway(variant: Variant) -> bool:
    """Then the other variants may build it too, at the case's own cost."""
    units = filter(variant.asset.has, variant.system.equipment)
    return any(map(variant.policy.build_limit_mw, units))
