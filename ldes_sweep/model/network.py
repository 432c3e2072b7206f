"""The shape of the network: its islands and its loops."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from .system import Line

Path: TypeAlias = dict[Line, int]
"""Each line on it, with 1 where the path follows the line's own direction and otherwise -1."""


def loops(lines: Sequence[Line]) -> list[Path]:
    """A cycle basis of the lines that have a reactance. Unlike angles, it adds no variable."""
    wires = [line for line in lines if line.reactance is not None]
    paths = _paths_from_roots(wires)
    found = []
    for line in wires:
        loop: Path = defaultdict(int, paths[line.from_zone])
        loop[line] += 1
        for other, direction in paths[line.to_zone].items():
            loop[other] -= direction
        if any(loop.values()):  # A line of the tree itself only leads there and back.
            found.append({other: direction for other, direction in loop.items() if direction})
    return found


def reachable(starts: Iterable[str], lines: Sequence[Line]) -> set[str]:
    """The zones to which power could flow from these, with every line built."""
    arcs, reached = _arcs(lines), set(starts)
    while further := {end for start, end, _ in arcs if start in reached} - reached:
        reached |= further
    return reached


def delivered_shares(origin: str, lines: Sequence[Line]) -> dict[str, float]:
    """For each zone within reach, the share of power that arrives there by the best way."""
    arcs, shares = _arcs(lines), {origin: 1.0}
    while better := {
        end: share
        for start, end, kept in arcs
        if (share := shares.get(start, 0) * kept) > shares.get(end, 0)
    }:
        shares |= better
    return shares


def _arcs(lines: Sequence[Line]) -> list[tuple[str, str, float]]:
    """Each way that power may take, with the share that arrives."""
    arcs = [(n.from_zone, n.to_zone, 1 - n.loss) for n in lines if n.capacity_mw + n.max_new_mw > 0]
    back = [n for n in lines if not n.one_way and n.initial_reverse_mw + n.max_new_mw > 0]
    return arcs + [(n.to_zone, n.from_zone, 1 - n.loss) for n in back]


def _paths_from_roots(lines: Sequence[Line]) -> dict[str, Path]:
    """Breadth first, which keeps the loops short."""
    steps: dict[str, list[tuple[Line, int, str]]] = defaultdict(list)
    for line in lines:
        steps[line.from_zone].append((line, 1, line.to_zone))
        steps[line.to_zone].append((line, -1, line.from_zone))
    paths: dict[str, Path] = {}
    for root in steps:
        queue = [] if root in paths else [root]
        paths.setdefault(root, {})
        for zone in queue:
            for line, direction, neighbour in steps[zone]:
                if neighbour not in paths:
                    paths[neighbour] = paths[zone] | {line: direction}
                    queue.append(neighbour)
    return paths
