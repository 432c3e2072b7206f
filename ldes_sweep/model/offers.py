"""Technologies that a problem may build at their prices: its rivals, or those of a portfolio."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from .assets import Asset, Ldes, Valued
from .components import Sized
from .constraints import EQUAL_TO, Constraint, Term
from .editing import items_of, sorted_out
from .policy import Policy
from .system import LDES, SYSTEM, System


@dataclass(frozen=True, eq=False)
class Offer:
    name: str
    asset: Asset
    system: System
    """As the technology's own variant describes it, over the steps of the problem."""
    cost_per_mw_yr: float
    range_mw: float
    """The most that its curve sweeps."""
    keeps_limits: bool = False
    """Whether the case's build limits hold, where that range is more."""


def offered_units(system: System, offers: Sequence[Offer]) -> dict[Offer, list[Sized]]:
    """The candidates of each. What two offer alike goes to the cheaper, or else to the first."""
    units: dict[Offer, list[Sized]] = {offer: [] for offer in offers}
    taken = {LDES, SYSTEM, *(n for unit in system.equipment for n in (unit.name, unit.technology))}
    claimed: set[Asset | str] = set()
    for offer in sorted(offers, key=lambda offer: offer.cost_per_mw_yr):
        if isinstance(offer.asset, Valued):
            for unit in (u for u in offer.asset.units(offer.system) if u.name not in claimed):
                range_mw = max(other.range_mw for other in offers if other.asset.has(unit))
                units[offer].append(
                    _priced(unit, replace(offer, range_mw=range_mw), unit.build_limit_mw)
                )
            claimed.update(offer.asset.names)
        elif offer.asset not in claimed:
            claimed.update([offer.asset] if offer.cost_per_mw_yr else [])  # A free one has a limit.
            technology = free_name(offer.name, taken)
            for site in offer.asset.sites(system):
                name = free_name(f"{technology}:{site.zone}", taken) if site.zone else technology
                store = replace(site, name=name, technology=technology, status="candidate")
                units[offer].append(_priced(store, offer, math.inf))
    return units


def with_units(system: System, units: Mapping[Offer, Sequence[Sized]]) -> System:
    """The offered units take the places of the system's own, or are added."""
    items = {(item.home, item.name): item for item in items_of(system)}
    series = dict(system.series)
    for offer, own in units.items():
        items |= {(unit.home, unit.name): unit for unit in own}
        series = {**offer.system.series, **series}
    return replace(system, series=series, **sorted_out(items.values())._asdict())


def allowing(policy: Policy, units: Mapping[Offer, Sequence[Sized]]) -> Policy:
    stores = {offer: own for offer, own in units.items() if own and isinstance(offer.asset, Ldes)}
    shares = (c for offer, own in stores.items() for c in _shares_of_zones(offer.asset, own))
    return replace(
        credited_as_ldes(policy, (own[0].technology for own in stores.values())),
        offered=frozenset(unit.name for own in units.values() for unit in own),
        constraints=(*policy.constraints, *shares),
    )


def credited_as_ldes(policy: Policy, technologies: Iterable[str]) -> Policy:
    """Those count in a planning reserve as the LDES does."""
    reserve = policy.planning_reserve
    if not reserve or LDES not in (credit := dict(reserve.credit)):
        return policy
    credit = dict.fromkeys(technologies, credit[LDES]) | credit
    return replace(policy, planning_reserve=replace(reserve, credit=tuple(sorted(credit.items()))))


def free_name(name: str, taken: set[str]) -> str:
    """It is then taken too."""
    numbered = chain([name], (f"{name} ({n})" for n in count(2)))
    taken.add(name := next(own for own in numbered if own not in taken))
    return name


def _priced(unit: Sized, offer: Offer, limit_mw: float) -> Sized:
    """It may be as large as on its curve. What costs nothing has no best size, so no larger."""
    is_free = not (offer.cost_per_mw_yr or unit.columns.get("fixed_om_per_mw_yr"))
    if offer.keeps_limits and limit_mw < math.inf:
        most_mw = limit_mw
    else:
        most_mw = offer.range_mw if is_free else max(limit_mw, offer.range_mw)
    columns = zip(unit.cost_columns, (most_mw, offer.cost_per_mw_yr), strict=True)
    return unit.free_of_charge().with_columns(**dict(columns))


def _shares_of_zones(ldes: Asset, sites: Sequence[Sized]) -> Iterator[Constraint]:
    assert isinstance(ldes, Ldes)
    for site, share in zip(sites[:-1], ldes.shares, strict=False):
        terms = (
            Term("new_capacity_mw", ((own.home, own.name),), (own is site) - share) for own in sites
        )
        yield Constraint(f"share of {site.name}", tuple(terms), EQUAL_TO, (0.0,))
