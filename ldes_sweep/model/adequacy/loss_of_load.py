"""What a fleet fails to serve in each of some histories of outages, and its worst event."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..arrays import Floats
from ..hourly_accounts import is_short
from ..problem import Problem
from ..system import SYSTEM, System
from .least_unserved import LeastUnserved
from .measures import LossOfLoad
from .outages import Histories
from .supply import Supply

_EVENT_H = 24
"""Shortfalls that lie closer together are one event. It is shown with so long on either side."""
_MOST_STEPS_SHOWN = 500


def loss_of_load(problem: Problem, histories: Histories, deadline: float) -> LossOfLoad:
    system, dispatch = problem.system, LeastUnserved(problem, True, deadline)
    hours, energies, worst_mwh, worst = [], [], 0.0, None
    for sample, supply in zip(histories.samples, dispatch.plants.supplies(histories), strict=True):
        unserved_mw = dispatch.unserved_mw(supply)
        unserved_mw = unserved_mw * is_short(system, unserved_mw)
        hours.append(system.yearly_mwh(unserved_mw > 0))
        energies.append(system.yearly_mwh(unserved_mw))
        if (event_mwh := _worst_event(system, unserved_mw)[0]) > worst_mwh:
            worst_mwh, worst = event_mwh, (sample, supply)
    event = _event_rows(dispatch, *worst) if worst else []
    return LossOfLoad(hours, energies, worst_mwh, event)


def _worst_event(system: System, unserved_mw: Floats) -> tuple[float, slice]:
    """Its unserved MWh, and the steps that show it."""
    if not len(short := np.flatnonzero(is_short(system, unserved_mw))):
        return 0.0, slice(0)
    length_h = system.timeline.length_h
    ends_h = np.cumsum(length_h)
    gaps_h = (ends_h - length_h)[short[1:]] - ends_h[short[:-1]]
    events = np.split(short, np.flatnonzero(gaps_h >= _EVENT_H) + 1)
    amounts_mwh = [float(unserved_mw[steps] @ length_h[steps]) for steps in events]
    steps, margin = events[int(np.argmax(amounts_mwh))], int(np.ceil(_EVENT_H / length_h.mean()))
    start = max(int(steps[0]) - margin, 0)
    stop = min(int(steps[-1]) + margin + 1, start + _MOST_STEPS_SHOWN, system.steps)
    return max(amounts_mwh), slice(start, stop)


def _event_rows(dispatch: LeastUnserved, sample: int, supply: Supply) -> list[dict[str, Any]]:
    system, unserved_mw = dispatch.system, dispatch.unserved_mw(supply)
    _, steps = _worst_event(system, unserved_mw)
    available_mw = supply.free_mw[[node not in system.other_carriers for node in system.demands_mw]]
    available_mw = available_mw.sum(axis=0)
    for unit, share in zip(dispatch.plants.dispatched, supply.in_service.T, strict=True):
        ports = (port for port in unit.ports if port.zone not in system.other_carriers)
        given = np.maximum(sum(system.values(port.efficiency) for port in ports), 0)
        available_mw += unit.capacity_mw * share * system.values(unit.availability) * given
    stored: dict[str, Any] = defaultdict(float)
    for pool, charge_mwh in zip(dispatch.pools.stores, dispatch.fullest_mwh().T, strict=False):
        for store, of_pool in pool.shares:
            stored[store.technology] += of_pool * charge_mwh
    demand_mw = dispatch.plants.demand_mw.sum(axis=0)
    series = {"demand_mw": demand_mw, "available_mw": available_mw, "unserved_mw": unserved_mw}
    owners = {SYSTEM: series} | {name: {"soc_mwh": mwh} for name, mwh in stored.items()}
    return [
        {"sample": sample + 1, "technology": technology, "hour": step + 1}
        | {column: float(values[step]) for column, values in own.items()}
        for technology, own in owners.items()
        for step in range(system.steps)[steps]
    ]
