"""The shape of the network: its islands and its loops."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .components import LINES
from .components.line import Line
from .policy import Policy

SignedLines: TypeAlias = dict[Line, int]
"""Each line on it, with 1 where the path follows the line's own direction and otherwise -1."""

_BUILDS_LINES = Policy(build=frozenset([LINES]))


@dataclass(frozen=True)
class Arc:
    """One direction of a line."""

    line: Line
    is_forward: bool

    @property
    def name(self) -> str:
        return f"{'forward' if self.is_forward else 'reverse'} {self.line.name}"

    @property
    def start(self) -> str:
        return self.line.from_zone if self.is_forward else self.line.to_zone

    @property
    def end(self) -> str:
        return self.line.to_zone if self.is_forward else self.line.from_zone

    @property
    def flow(self) -> tuple[str, str]:
        """The family and the name of what it sends."""
        return "flow_mw" if self.is_forward else "reverse_flow_mw", self.line.name

    @property
    def kept_share(self) -> float:
        """Of what is sent, the share that arrives."""
        return 1 - self.line.loss

    @property
    def initial_mw(self) -> float:
        return self.line.capacity_mw if self.is_forward else self.line.initial_reverse_mw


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


def arcs(lines: Iterable[Line], policy: Policy = _BUILDS_LINES) -> list[Arc]:
    """Each way that power may take, with all lines built that the policy allows."""
    ways = (Arc(line, is_forward) for line in lines for is_forward in (True, False))
    return [
        arc
        for arc in ways
        if (arc.is_forward or not arc.line.one_way)
        and arc.initial_mw + policy.build_limit_mw(arc.line) > 0
    ]


def reachable(starts: Iterable[str], ways: Sequence[Arc]) -> set[str]:
    """The zones to which power could flow from these."""
    reached = set(starts)
    while further := {arc.end for arc in ways if arc.start in reached} - reached:
        reached |= further
    return reached


def delivered_shares(origin: str, ways: Sequence[Arc]) -> dict[str, float]:
    """For each zone within reach, the share of power that arrives there by the best way."""
    steps, shares = [(arc.start, arc.end, arc.kept_share) for arc in ways], {origin: 1.0}
    while better := {
        end: share
        for start, end, kept in steps
        if (share := shares.get(start, 0) * kept) > shares.get(end, 0)
    }:
        shares |= better
    return shares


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
