"""One cost minimisation."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .arrays import Mask
from .assets import Asset, Ldes, Nothing, Valued
from .components import Sized
from .components.component import Arc
from .components.line import Line
from .grouping import grouped
from .limits import linear_constraints, penalised_nodes
from .linear_constraint import Flow, LinearConstraint
from .network import SignedLines, arcs, loops, reachable
from .policy import Policy
from .system import System


@dataclass(frozen=True, eq=False)
class Problem:
    """One cost minimisation: the baseline if there is no asset, otherwise a point of a sweep."""

    system: System
    policy: Policy = field(default_factory=Policy)
    asset: Asset | None = None

    @property
    def ldes(self) -> Ldes | None:
        return self.asset if isinstance(self.asset, Ldes) else None

    @property
    def power_mw(self) -> float:
        return self.asset.power_mw if self.asset else 0.0

    def values(self, unit: Sized) -> bool:
        """Whether what is new of that unit or line is a part of the asset, or of the portfolio."""
        return self.asset.has(unit) if self.asset else unit.name in self.policy.portfolio

    @cached_property
    def constraints(self) -> dict[str, LinearConstraint]:
        return linear_constraints(self.system, self.policy, self.ldes is not None)

    @cached_property
    def limits(self) -> dict[str, LinearConstraint]:
        """The constraints on flows, each from above. Each has a running total."""
        return {name: side for name, side in self._sides() if side.sizes is None}

    @cached_property
    def size_limits(self) -> dict[str, LinearConstraint]:
        return {name: side for name, side in self._sides() if side.sizes is not None}

    def _sides(self) -> Iterator[tuple[str, LinearConstraint]]:
        eased, share = self.policy.eased_limit or (None, 0.0)
        for name, constraint in self.constraints.items():
            for own, side in constraint.sides(name).items():
                yield own, side.eased(share) if own == eased else side

    @cached_property
    def soft_limits(self) -> dict[str, LinearConstraint]:
        """Those on flows that may be missed at a penalty."""
        return {name: limit for name, limit in self.limits.items() if limit.penalty is not None}

    @cached_property
    def limited_rates(self) -> dict[str, tuple[tuple[str, str, float], ...]]:
        """For each unit, the limits that its flows count in, with its mean rate in each."""
        rates: dict[str, tuple[tuple[str, str, float], ...]] = defaultdict(tuple)
        for name, limit in self.limits.items():
            for (family, unit), rate in limit.rates.items():
                rates[unit] += ((name, family, float(np.mean(rate))),)
        return rates

    @cached_property
    def constrained(self) -> set[Flow]:
        """What the user's own constraints count, which no rule for ties may move."""
        return {flow for limit in self.limits.values() if limit.source for flow in limit.rates}

    @cached_property
    def is_penalised(self) -> Mask:
        """For each node, whether what it leaves unserved has a penalty."""
        return np.isin(list(self.system.demands_mw), penalised_nodes(self.system, self.policy))

    @cached_property
    def wires(self) -> list[Line]:
        """The lines that obey Kirchhoff's voltage law.

        One with no capacity would hold its two ends at one angle, and so block the others. A line
        that does not stand therefore counts only if it is sure to be built, or is marked to.
        """
        system, policy = self.system, self.policy
        is_sure = isinstance(self.asset, Valued) and len(self.asset.names) == 1

        def is_there(line: Line) -> bool:
            is_built = line.in_loop_if_buildable or (is_sure and line.name in policy.own_limits_mw)
            return line.stands or (is_built and policy.build_limit_mw(line) > 0)

        return [
            line
            for line in system.lines
            if line.reactance is not None and is_there(line) and system.values(line.profile).any()
        ]

    @cached_property
    def loops(self) -> list[SignedLines]:
        return loops(self.wires)

    @cached_property
    def switched_lines(self) -> list[Line]:
        """Those in a loop that are out of service in some steps, where their profile is 0."""
        meshed = dict.fromkeys(line for loop in self.loops for line in loop)
        return [line for line in meshed if not self.system.values(line.profile).all()]

    @cached_property
    def reserve_arcs(self) -> list[Arc]:
        """The ways by which reserve that is held in another carrier can pass towards the grid."""
        system = self.system
        if not (system.needs_reserve and system.other_carriers):
            return []
        holders = [u for u in system.units if u.reserve_factor and self.policy.largest_mw(u) > 0]
        holders += self.asset.sites(system) if self.asset else ()
        ways = [a for a in arcs(system, self.policy) if a.start in system.other_carriers]
        reached = reachable((unit.zone for unit in holders), ways)
        # A converter's room is counted once, towards the grid if it can be.
        usable = [arc for arc in ways if arc.start in reached and arc.may_pass_reserve]
        own = grouped(usable, lambda arc: arc.flow)
        return [min(each, key=lambda arc: arc.end in system.other_carriers) for each in own]

    @property
    def reserve_zones(self) -> list[str]:
        """The zones in which those ways start."""
        return list(dict.fromkeys(arc.start for arc in self.reserve_arcs))

    def has_costs_of(self, other: "Problem") -> bool:
        """Whether the two surely have the same yearly costs."""
        assets = [problem.asset and problem.asset.at(0) for problem in (self, other)]
        return self.system is other.system and assets[0] == assets[1]

    def without_asset(self) -> "Problem":
        none_mw = dict.fromkeys(self.policy.own_limits_mw, 0.0)
        policy = replace(self.policy, own_limits_mw=none_mw, price_cap_per_mwh=None)
        return Problem(self.system, policy)

    @property
    def may_jump_at_zero(self) -> bool:
        """Whether the asset's mere presence changes a loop, or what counts towards a limit."""

        def rules(problem: Problem) -> object:
            return problem.loops, [limit.rates.keys() for limit in problem.soft_limits.values()]

        return isinstance(self.asset, Valued) and rules(self) != rules(self.without_asset())

    @property
    def vanishes_at_zero(self) -> bool:
        """Whether 0 GW is the problem without the asset. A store may still choose other sizes."""
        valued = (store for store in self.system.stores if store.name in self.policy.own_limits_mw)
        return not any(store.chooses_energy or store.chooses_charge_power for store in valued)

    def at(self, power_mw: float) -> "Problem":
        """Another point of the same curve."""
        return replace(self, asset=self.asset and self.asset.at(power_mw))


def point_problem(system: System, policy: Policy, asset: Asset, largest_mw: float) -> Problem:
    """It serves any power up to the largest. The limit lies beyond, so that it never binds."""
    if isinstance(asset, Nothing):
        return Problem(system, policy)
    most_mw = 2 * max(largest_mw, asset.power_mw) + system.size_mw
    return Problem(asset.free_of_charge(system), asset.limited(policy, most_mw), asset)
