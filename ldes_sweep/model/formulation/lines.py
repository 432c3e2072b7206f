"""Flows between zones, each measured where it is sent."""

from .capacity import decided
from .derived import outage_of
from .variables import Expression, Model, at_hour, pooled_mw


def flow_limit(m: Model, n: str, t: int) -> Expression:
    """Flow is within the usable share of old and new capacity."""
    line = m.line_named[n]
    return m.flow_mw[n, t] <= at_hour(m, line.profile, t) * (line.capacity_mw + m.line_built_mw[n])


def reverse_flow_limit(m: Model, n: str, t: int) -> Expression:
    """So is the flow back."""
    line = m.line_named[n]
    capacity_mw = line.initial_reverse_mw + m.line_built_mw[n]
    return m.reverse_flow_mw[n, t] <= at_hour(m, line.profile, t) * capacity_mw


def line_headroom(m: Model, a: str, t: int) -> Expression:
    """Reserve from another carrier needs room on its line or converter, beside the flow."""
    arc = m.arc_named[a]
    usable_mw = at_hour(m, arc.branch.availability, t) * arc.branch.rating_mw(
        arc.family, decided(m)
    )
    return pooled_mw(m, arc.flow, t) + m.line_reserve_mw[a, t] <= usable_mw


def loop_law(m: Model, c: int, t: int) -> Expression:
    """Kirchhoff's voltage law: around a loop, reactance times net flow sums to zero."""
    loop = m.loop_numbered[c]
    largest = max(abs(line.reactance) for line in loop)  # So that their unit does not matter.
    drop = sum(
        direction * line.reactance / largest * _angle_mw(m, line.name, t)
        for line, direction in loop.items()
    )
    return drop == 0


def open_angle_limit(m: Model, n: str, t: int) -> Expression:
    """A line that is out of service leaves the angle between its ends free: its loops are open."""
    return m.open_angle_mw[n, t] <= _most_open_angle_mw(m, n, t)


def reverse_open_angle_limit(m: Model, n: str, t: int) -> Expression:
    """The angle across a line that is out of service is free in the other direction too."""
    return m.reverse_open_angle_mw[n, t] <= _most_open_angle_mw(m, n, t)


def net_import_mw(m: Model, zone: str, t: int) -> Expression:
    """What arrives in a zone, less what it sends."""
    total_mw = 0
    for n, line in m.line_named.items():
        if line.to_zone == zone:
            total_mw += (1 - line.loss) * m.flow_mw[n, t] - _back_mw(m, n, t)
        elif line.from_zone == zone:
            total_mw += (1 - line.loss) * _back_mw(m, n, t) - m.flow_mw[n, t]
    return total_mw


def _back_mw(m: Model, n: str, t: int) -> Expression:
    return 0 if m.line_named[n].one_way else m.reverse_flow_mw[n, t]


def _angle_mw(m: Model, n: str, t: int) -> Expression:
    """The voltage angle between a line's ends, as the net flow that it would drive."""
    net_mw = m.flow_mw[n, t] - _back_mw(m, n, t)
    if n not in m.switched_lines:
        return net_mw
    return net_mw + m.open_angle_mw[n, t] - m.reverse_open_angle_mw[n, t]


def _most_open_angle_mw(m: Model, n: str, t: int) -> Expression:
    return m.widest_angles_mw[n] * at_hour(m, outage_of(n), t)
