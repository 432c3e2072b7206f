"""Say what the model assumes where the inputs leave it a choice that can change the answer."""

from collections.abc import Sequence

from ....model.limits import CLEAN
from ....model.network import arcs, loops, reachable
from ....model.problem import Problem, point_problem
from ....model.system import System
from ...findings import listed
from ...variants.variant import Variant
from ..reading.entry import Entry


def say_what_is_assumed(case: Entry, variants: Sequence[Variant]) -> None:
    for variant in variants:
        baseline = Problem(variant.system, variant.asset.limited(variant.baseline_policy, 0))
        point = point_problem(variant.system, variant.policy, variant.asset, 0)
        _of_carriers(case, point)
        _of_converters(case, point.system)
        for problem in (baseline, point):
            _of_new_lines(case, problem)
            _of_mixed_fuels(case, problem)


def _of_carriers(case: Entry, problem: Problem) -> None:
    system = problem.system
    ends = {end for arc in arcs(system) for end in (arc.start, arc.end)}
    blank = {zone.name for zone in system.zones if not zone.carrier} & ends
    is_placed_freely = problem.ldes is not None and not problem.ldes.zones
    if system.other_carriers and not system.demand_mw.any():
        case.findings.warn(
            "carrier",
            case.where,
            f"all demand is in zones that are not electric ({listed(system.other_carriers)}), so "
            "none counts towards reserve or a clean share; see the column carrier of zones.csv",
        )
    matters = system.needs_reserve or problem.policy.clean_share or is_placed_freely
    if matters and (names := [name for name in system.other_carriers if name in blank]):
        case.findings.warn(
            "carrier",
            case.where,
            f"a zone with no demand and no two-way line is taken not to be electric "
            f"({listed(names)}); the column carrier of zones.csv settles that",
        )


def _of_converters(case: Entry, system: System) -> None:
    ways, others = (
        [a for u in system.generators for a in u.arcs(system.values)],
        system.other_carriers,
    )
    gaining = [
        a.branch.name for a in ways if a.end not in others and system.values(a.kept_share).max() > 1
    ]
    if gaining:
        case.findings.warn(
            "odd_converter",
            case.where,
            f"more than 1 MWh of electricity comes of each MWh in {listed(gaining)}; are its zones "
            "swapped, or does one lack its carrier in zones.csv?",
        )
    wired = {zone for line in system.lines for zone in line.places.values()}
    wired |= {arc.start for arc in ways}
    fed = {arc.end for arc in ways} - wired
    if names := [z.name for z in system.zones if z.name in fed and z.demand and not z.carrier]:
        case.findings.warn(
            "carrier",
            case.where,
            f"a zone with a demand and no carrier is taken to be electric, though converters "
            f"feed it ({listed(names)}); the column carrier of zones.csv settles that",
        )


def _of_mixed_fuels(case: Entry, problem: Problem) -> None:
    system, policy = problem.system, problem.policy
    if not (clean := policy.clean_share):
        return
    plants = (u for u in system.generators if u.technology in clean.technologies)
    zones = (u.zone for u in plants if not system.is_electric(u) and policy.largest_mw(u) > 0)
    ways = [arc for arc in arcs(system, policy) if arc.start in system.other_carriers]
    fed = reachable(zones, ways)
    if names := [
        a.branch.name for a in ways if a.start in fed and a.flow in problem.limits[CLEAN].rates
    ]:
        case.findings.warn(
            "carrier",
            case.where,
            f"both clean and other plants can feed {listed(names)}, so none of what arrives there "
            "counts as clean; give the clean ones a zone and a line or converter of their own",
        )


def _of_new_lines(case: Entry, problem: Problem) -> None:
    possible = [
        line
        for line in problem.system.lines
        if line.reactance is not None and (line.stands or problem.policy.build_limit_mw(line))
    ]
    new = dict.fromkeys(line for loop in loops(possible) for line in loop if not line.stands)
    valued = problem.policy.own_limits_mw
    is_sure = {line: list(valued) == [line.name] for line in new}
    assumed = {
        "its flow is taken to be freely steered, as by a phase shifter, which can overstate its "
        "worth. With in_loop_if_buildable it obeys Kirchhoff's voltage law instead": [
            line for line in new if line not in problem.wires
        ],
        "it obeys Kirchhoff's voltage law at any size that may be built, even none, so it may be "
        "built only to let power pass around its loop": [
            line for line in new if line in problem.wires and not is_sure[line]
        ],
        "above 0 GW it obeys Kirchhoff's voltage law with the same reactance at any size, so a "
        "small one holds back the flow around its loop. At 0 GW it is absent": [
            line for line in new if line in problem.wires and is_sure[line]
        ],
    }
    for what, lines in assumed.items():
        if lines:
            names = listed(line.name for line in lines)
            case.findings.warn(
                "new_line", case.where, f"for a line with no capacity yet ({names}), {what}"
            )
