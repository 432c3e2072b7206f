"""Operation of firm and renewable generators, existing and candidate alike."""

from collections.abc import Iterable

import pyomo.core as pyo

from ..pools import Part
from ..system import Generator
from .capacity import generator_capacity_mw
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
    units = m.ramp_group_named[g].units
    return _rise_mw(m, g, t) <= sum(u.ramp_up * generator_capacity_mw(m, u) for u in units)


def ramp_down_limit(m: Model, g: str, t: int) -> Expression:
    """Equations (32), (34): output falls by at most a share of capacity in an hour."""
    if t == 0:
        return pyo.Constraint.Skip
    units = m.ramp_group_named[g].units
    return -_rise_mw(m, g, t) <= sum(u.ramp_down * generator_capacity_mw(m, u) for u in units)


def _available_mw(m: Model, unit: Generator, t: int) -> Expression:
    return at_hour(m, unit.availability, t) * generator_capacity_mw(m, unit)


def _size_mw(m: Model, parts: Iterable[Part], t: int) -> Expression:
    return sum(part.share * _available_mw(m, part.unit, t) for part in parts)


def _rise_mw(m: Model, g: str, t: int) -> Expression:
    blocks = m.ramp_group_named[g].blocks
    return sum(m.output_mw[block.name, t] - m.output_mw[block.name, t - 1] for block in blocks)
