"""One variant of a scenario: a system, and all that is asked of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.assets import Asset, Ldes, Nothing
from ...model.components import Sized
from ...model.economics import KW_PER_MW, MW_PER_GW, Finance
from ...model.essentials import essential
from ...model.inheritance import Inheritance
from ...model.offers import Offer, allowing, offered_units, with_units
from ...model.policy import Policy
from ...model.problem import Problem, point_problem
from ...model.system import System
from .powers import Powers

Times: TypeAlias = NDArray[np.datetime64]

CASE = "case"
"""The name of the target that is a valued unit's own investment cost."""


@dataclass(frozen=True)
class Target:
    """An overnight price, of power and of energy."""

    name: str | None
    usd_per_kw: float
    usd_per_kwh: float = 0.0

    def at(self, duration_h: float | None) -> float:
        return self.usd_per_kw + (duration_h or 0) * self.usd_per_kwh


@dataclass(frozen=True)
class Grid:
    power_gw: tuple[float, ...]
    assets: tuple[Asset, ...]
    """One for each curve, at no power. They differ only in an LDES's duration and efficiency."""

    def axis(self, name: str) -> tuple[float, ...]:
        """Empty for the duration and efficiency of anything but LDES."""
        if name == "power_gw":
            return self.power_gw
        return tuple(sorted({getattr(a, name) for a in self.assets if isinstance(a, Ldes)}))

    @property
    def size(self) -> int:
        return len(self.power_gw) * len(self.assets)


NO_GRID = Grid((0.0,), (Nothing(0.0),))


@dataclass(frozen=True)
class FleetFrom:
    """The point whose fleet a variant starts with."""

    variant: str
    powers: Powers
    """Just one; or none, of a least-cost plan. Of several curves, the best is meant."""

    def __str__(self) -> str:
        return " at ".join([self.variant, *self.powers.names()])


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    system: System
    policy: Policy
    baseline_policy: Policy
    grid: Grid
    finance: Finance
    given_targets: tuple[Target, ...]
    family: str
    """The entry in the scenario that it comes from, with others if that has lists or years."""
    changes: str
    edits: str
    """Its `set` and `scale` in words."""
    hourly: str | None
    year: int | None
    times: Times | None
    skipped_h: float
    """Of the hourly table, or of its year, before the first step."""
    is_unchanged: bool
    """Whether its entry changes nothing, or only scales by 1."""
    years: tuple[int, ...]
    """Those of its series, each by the calendar year in which it begins; from 1 without dates."""
    resample_h: float | None
    price_cap_per_mwh: float | None = None
    rivals: tuple["Variant", ...] = ()
    """Over the same steps. Their technologies may be built in its baseline and at its points."""
    members: tuple["Variant", ...] = ()
    """Likewise, but only at its one point. Then it is a portfolio, and no user's variant."""
    fleet_from: FleetFrom | None = None
    inherited: tuple[Inheritance, ...] = ()
    """From each earlier step of its chain, once they are solved."""

    @property
    def asset(self) -> Asset:
        """The first curve's."""
        return self.grid.assets[0]

    @property
    def start(self) -> datetime | None:
        return None if self.times is None else self.times[0].item()

    @property
    def targets(self) -> tuple[Target, ...]:
        if not (cost_per_mw_yr := self.asset.own_cost_per_mw_yr(self.system)):
            return self.given_targets
        own = Target(CASE, cost_per_mw_yr / KW_PER_MW * self.finance.annuity_factor)
        return *self.given_targets, own

    @property
    def is_plan(self) -> bool:
        """Then it values nothing, and its baseline is the least-cost system."""
        return isinstance(self.asset, Nothing) and not self.members

    @property
    def is_waiting(self) -> bool:
        return self.fleet_from is not None and not self.inherited

    @cached_property
    def offers(self) -> list[Offer]:
        """Its technology at its first price, once for each curve. None without a price."""
        offers, assets, range_mw = [], self.grid.assets, self.grid.power_gw[-1] * MW_PER_GW
        for asset, target in product(assets, self.targets[:1]):
            name = technology_name(self.name, self.year, design_of(asset) if assets[1:] else None)
            cost = target.at(asset.hours(self.system)) * KW_PER_MW / self.finance.annuity_factor
            offers.append(Offer(name, asset, self._standing[0], cost, range_mw))
        return offers

    @cached_property
    def offered(self) -> dict[Offer, list[Sized]]:
        """The candidates that its members and rivals add."""
        offers = [offer for member in self.members for offer in member.offers]
        for rival in self.rivals:  # One that the case lets nobody build has no limit to keep.
            has_limit = any(u.build_limit_mw for u in rival.system.equipment if rival.asset.has(u))
            offers += (replace(offer, keeps_limits=has_limit) for offer in rival.offers)
        return offered_units(self._standing[0], offers)

    @property
    def whole(self) -> "Variant":
        """With its inherited fleet, rivals, members and price cap in its system and policies."""
        is_plain = not (self.inherited or self.rivals or self.members)
        return self if is_plain and self.price_cap_per_mwh is None else self._whole

    @property
    def of_baseline(self) -> "Variant":
        """A portfolio has the baseline of its first member."""
        return replace(self, grid=self.members[0].grid, members=()) if self.members else self

    def with_inherited(self, inherited: tuple[Inheritance, ...]) -> "Variant":
        return replace(
            self,
            inherited=inherited,
            rivals=tuple(rival.with_inherited(inherited) for rival in self.rivals),
            members=tuple(member.with_inherited(inherited) for member in self.members),
        )

    def during(self, steps: slice) -> "Variant":
        return replace(
            self,
            system=self.system.during(steps),
            times=None if self.times is None else self.times[steps],
            rivals=tuple(rival.during(steps) for rival in self.rivals),
            members=tuple(member.during(steps) for member in self.members),
        )

    def baseline_problem(self) -> Problem:
        whole = self.of_baseline.whole
        return essential(Problem(whole.system, whole.asset.limited(whole.baseline_policy, 0)))

    def point_problem(self, asset: Asset, largest_mw: float = 0.0) -> Problem:
        return essential(point_problem(self.whole.system, self.whole.policy, asset, largest_mw))

    @cached_property
    def _standing(self) -> tuple[System, list[Policy]]:
        system, policies = self.system, [self.policy, self.baseline_policy]
        for inheritance in self.inherited:
            system, policies = inheritance.applied(system, *policies)
        return system, policies

    @cached_property
    def _whole(self) -> "Variant":
        system, (policy, of_baseline) = self._standing
        own = (offer for member in self.members for offer in member.offers)
        portfolio = frozenset(unit.name for offer in own for unit in self.offered[offer])
        policy = replace(policy, portfolio=portfolio, price_cap_per_mwh=self.price_cap_per_mwh)
        return replace(
            self,
            system=with_units(system, self.offered),
            policy=allowing(policy, self.offered),
            baseline_policy=allowing(of_baseline, self.offered),
            price_cap_per_mwh=None,
            rivals=(),
            members=(),
            inherited=(),
        )


def design_of(asset: Asset) -> list[float]:
    """What tells the curves of one variant apart: an LDES's duration and efficiency."""
    return [asset.duration_h, asset.efficiency] if isinstance(asset, Ldes) else []


def technology_name(variant: str, year: int | None, design: Sequence[float] | None) -> str:
    """Without the year, so that a held fleet finds its stores in any other."""
    name = variant.removesuffix(f" {year}") if year else variant
    return f"{name}, {design[0]:g} h, {100 * design[1]:.10g} %" if design else name
