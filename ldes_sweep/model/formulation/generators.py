"""Operation of firm and renewable generators, existing and candidate alike."""

from collections.abc import Iterable

import pyomo.core as pyo

from ..components.generator import Generator
from ..pools import Part
from .capacity import decided
from .derived import SINCE_LAST, least_share_of
from .variables import Expression, Model, at_hour


def output_limit(m: Model, b: str, t: int) -> Expression:
    """Equations (21), (26): output is within what is available."""
    return m.output_mw[b, t] <= _size_mw(m, m.block_named[b].parts, t)


def headroom(m: Model, k: str, t: int) -> Expression:
    """Equations (20), (22), (25), (27): output and reserve share what is available."""
    pool = m.reserve_pool_named[k]
    output_mw = sum(m.output_mw[block.name, t] for block in pool.blocks)
    return output_mw + m.reserve_mw[k, t] <= _size_mw(m, pool.parts, t)


def reserve_limit(m: Model, k: str, t: int) -> Expression:
    """Equations (23), (24), (28), (29): reserve is within a share of what is available."""
    parts = m.reserve_pool_named[k].parts
    if all(part.share <= part.unit.reserve_factor for part in parts):
        return pyo.Constraint.Skip  # The headroom row is at least as tight.
    limit_mw = sum(part.unit.reserve_factor * _available_mw(m, part.unit, t) for part in parts)
    return m.reserve_mw[k, t] <= limit_mw


def ramp_up_limit(m: Model, g: str, t: int) -> Expression:
    """Equations (31), (33): output rises by at most a share of capacity in an hour."""
    if t == 0:
        return pyo.Constraint.Skip
    share = _ramp_share(m, m.group_named[g].units[0].ramp_up, t)
    return _rise_mw(m, g, t) <= share * _group_capacity_mw(m, g)


def ramp_down_limit(m: Model, g: str, t: int) -> Expression:
    """Equations (32), (34): output falls by at most a share of capacity in an hour."""
    if t == 0:
        return pyo.Constraint.Skip
    share = _ramp_share(m, m.group_named[g].units[0].ramp_down, t)
    return -_rise_mw(m, g, t) <= share * _group_capacity_mw(m, g)


def minimum_output(m: Model, g: str, t: int) -> Expression:
    """Output is at least a share of capacity, or all that is available if that is less."""
    least_mw = at_hour(m, least_share_of(g), t) * _group_capacity_mw(m, g)
    return _group_output_mw(m, g, t) >= least_mw


def _ramp_share(m: Model, ramp_per_h: float, t: int) -> Expression:
    """Of capacity, in one step. A ramp of 1 or more is no limit, however short the step."""
    return ramp_per_h * at_hour(m, SINCE_LAST, t) if ramp_per_h < 1 else ramp_per_h


def _group_output_mw(m: Model, g: str, t: int) -> Expression:
    return sum(m.output_mw[block.name, t] for block in m.group_named[g].blocks)


def _group_capacity_mw(m: Model, g: str) -> Expression:
    return sum(unit.size_mw(decided(m)) for unit in m.group_named[g].units)


def _available_mw(m: Model, unit: Generator, t: int) -> Expression:
    return at_hour(m, unit.availability, t) * unit.size_mw(decided(m))


def _size_mw(m: Model, parts: Iterable[Part], t: int) -> Expression:
    return sum(part.share * _available_mw(m, part.unit, t) for part in parts)


def _rise_mw(m: Model, g: str, t: int) -> Expression:
    return _group_output_mw(m, g, t) - _group_output_mw(m, g, t - 1)
