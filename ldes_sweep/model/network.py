"""The shape of the network: its islands and its loops."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from .components import LINES
from .components.component import Arc
from .components.converter import Converter
from .components.line import Line
from .policy import Policy
from .system import System

SignedLines: TypeAlias = dict[Line, int]
"""Each line on it, with 1 where the path follows the line's own direction and otherwise -1."""

_BUILDS_BRANCHES = Policy(build=frozenset([LINES, Converter.table]))


def loops(wires: Sequence[Line]) -> list[SignedLines]:
    """A cycle basis of these lines. Unlike voltage angles, it adds no variable."""
    paths = _paths_from_roots(wires)
    found = []
    for line in wires:
        loop: SignedLines = defaultdict(int, paths[line.from_zone])
        loop[line] += 1
        for other, direction in paths[line.to_zone].items():
            loop[other] -= direction
        if any(loop.values()):  # A line of the tree itself only leads there and back.
            found.append({other: direction for other, direction in loop.items() if direction})
    return found


def arcs(system: System, policy: Policy = _BUILDS_BRANCHES) -> list[Arc]:
    """Each way that energy may take, with all lines and converters built that the policy allows."""

    def most_mw(arc: Arc) -> float:
        sizes_mw = {"retired_mw": policy.retire_limits_mw(arc.branch)[0]}
        new_mw = policy.build_limit_mw(arc.branch)
        return float(
            arc.branch.rating_mw(arc.family, lambda family, _: sizes_mw.get(family, new_mw))
        )

    ways = (arc for unit in system.equipment for arc in unit.arcs(system.values))
    return [arc for arc in ways if most_mw(arc) > 0]


def reachable(starts: Iterable[str], ways: Sequence[Arc]) -> set[str]:
    """The zones to which power could flow from these."""
    reached = set(starts)
    while further := {arc.end for arc in ways if arc.start in reached} - reached:
        reached |= further
    return reached


def delivered_shares(system: System, origin: str, ways: Sequence[Arc]) -> dict[str, float]:
    """For each zone within reach, the share that arrives by the best way, in the worst steps."""
    steps = [(arc.start, arc.end, least_kept_share(system, arc)) for arc in ways]
    shares = {origin: 1.0}
    for _ in system.demands_mw:  # No way is longer, though a loop with a gain would never end.
        better = {
            end: share
            for start, end, kept in steps
            if end != origin and (share := shares.get(start, 0) * kept) > shares.get(end, 0)
        }
        if not better:
            break
        shares |= better
    return shares


def least_kept_share(system: System, arc: Arc) -> float:
    """Of the steps in which anything arrives."""
    if not isinstance(arc.kept_share, str):
        return arc.kept_share
    shares = system.series[arc.kept_share]
    return float(shares[shares > 0].min())


def _paths_from_roots(lines: Sequence[Line]) -> dict[str, SignedLines]:
    """Breadth first, which keeps the loops short."""
    steps: dict[str, list[tuple[Line, int, str]]] = defaultdict(list)
    for line in lines:
        steps[line.from_zone].append((line, 1, line.to_zone))
        steps[line.to_zone].append((line, -1, line.from_zone))
    paths: dict[str, SignedLines] = {}
    for root in steps:
        queue = [] if root in paths else [root]
        paths.setdefault(root, {})
        for zone in queue:
            for line, direction, neighbour in steps[zone]:
                if neighbour not in paths:
                    paths[neighbour] = paths[zone] | {line: direction}
                    queue.append(neighbour)
    return paths
