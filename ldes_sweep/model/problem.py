"""One cost minimisation."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

from .assets import Asset, Ldes, Valued
from .components.line import Line
from .limits import YearlyLimit, yearly_limits
from .network import Arc, SignedLines, arcs, loops, reachable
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

    @cached_property
    def limits(self) -> dict[str, YearlyLimit]:
        return yearly_limits(self.system, self.policy)

    @cached_property
    def soft_limits(self) -> dict[str, YearlyLimit]:
        """The policy's targets, which may be missed at a penalty."""
        return {name: limit for name, limit in self.limits.items() if limit.excess_cost is not None}

    @cached_property
    def limited_rates(self) -> dict[str, tuple[tuple[str, float], ...]]:
        """For each generator, the limits that it counts in, with its rate in each."""
        rates: dict[str, tuple[tuple[str, float], ...]] = defaultdict(tuple)
        for name, limit in self.limits.items():
            for unit, rate in limit.rates_per_mwh.items():
                rates[unit] += ((name, rate),)
        return rates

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
        ways = [a for a in arcs(system.lines, self.policy) if a.start in system.other_carriers]
        reached = reachable((unit.zone for unit in holders), ways)
        return [arc for arc in ways if arc.start in reached]

    @property
    def reserve_zones(self) -> list[str]:
        """The zones in which those ways start."""
        return list(dict.fromkeys(arc.start for arc in self.reserve_arcs))

    def most_removed(self, limit: YearlyLimit) -> float:
        """By units with a negative rate. A running total starts here, and never falls below 0."""
        system, rates = self.system, limit.rates_per_mwh
        sinks = [unit for unit in system.generators if rates.get(unit.name, 0) < 0]
        return system.hours * sum(-rates[u.name] * self.policy.largest_mw(u) for u in sinks)

    def has_costs_of(self, other: "Problem") -> bool:
        """Whether the two surely have the same yearly costs."""
        assets = [problem.asset and problem.asset.at(0) for problem in (self, other)]
        return self.system is other.system and assets[0] == assets[1]

    def without_asset(self) -> "Problem":
        none_mw = dict.fromkeys(self.policy.own_limits_mw, 0.0)
        return Problem(self.system, replace(self.policy, own_limits_mw=none_mw))

    @property
    def may_jump_at_zero(self) -> bool:
        """Whether the asset's mere presence changes a loop, or what counts towards a limit."""

        def rules(problem: Problem) -> object:
            limits = problem.soft_limits.values()
            return problem.loops, [vars(limit) for limit in limits]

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
    most_mw = 2 * max(largest_mw, asset.power_mw) + system.size_mw
    return Problem(asset.free_of_charge(system), asset.limited(policy, most_mw), asset)
