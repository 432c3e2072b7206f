"""Which worker solves which point next. Plain bookkeeping, with no Ray.

A run is a stretch of neighbouring capacities or draws. A worker walks it from one end; a second
may walk from the other until they meet, and a third splits it in two.
"""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from ..planning.jobs import Job, Step

_LOW, _HIGH = 0, -1
_LONGEST_DETOUR = 8


@dataclass(frozen=True)
class Assignment:
    job: Job
    power_gw: float
    donor: Hashable | None = None
    """A worker near this point, whose solutions and cuts are worth waiting for."""
    is_cold: bool = False


@dataclass
class _Average:
    total: float = 0.0
    count: int = 0

    def add(self, value: float) -> None:
        self.total += value
        self.count += 1

    @property
    def value(self) -> float:
        return self.total / self.count


@dataclass(eq=False)
class _Run:
    steps: deque[Step]
    walkers: dict[int, Hashable] = field(default_factory=dict)
    warm_seconds: _Average = field(default_factory=_Average)


class Schedule:
    def __init__(self, warm_range_gw: Callable[[Job], float] = lambda _: math.inf) -> None:
        self._warm_range_gw = warm_range_gw
        self._waiting: deque[_Run] = deque()
        self._walking: dict[Hashable, tuple[_Run, int]] = {}
        self._detours: dict[Hashable, list[Assignment]] = {}
        self._cold_seconds = _Average()
        self._last_gw: dict[Hashable, float] = {}

    def add(self, steps: Iterable[Step], near: Hashable | None = None) -> None:
        """Steps that are `near` a worker's last one are its next. Others may share many."""
        run = deque(steps)
        if near is None:
            self._waiting.extend([_Run(run)] if run else [])
        elif len(run) > _LONGEST_DETOUR and near in self._walking:
            own, end = self._walking[near]
            (own.steps.extendleft if end == _LOW else own.steps.extend)(run)
        else:
            self._detours.setdefault(near, []).extend(Assignment(*step) for step in run)

    def next_for(self, worker: Hashable) -> Assignment | None:
        if detours := self._detours.get(worker):
            return detours.pop()
        if worker in self._walking and self._walking[worker][0].steps:
            return self._step(worker)
        self.release(worker)
        if self._waiting:
            # Begin beside the last curve's end, whose solution is the best guess.
            run, last_gw = self._waiting.popleft(), self._last_gw.get(worker, 0)
            is_high = last_gw > (run.steps[_LOW].power_gw + run.steps[_HIGH].power_gw) / 2
            self._enter(worker, run, _HIGH if is_high else _LOW)
            return self._step(worker, is_cold=True)
        if not (roomy := list(filter(self._room, self._active_runs()))):
            return None
        run = max(roomy, key=self._room)
        if len(run.walkers) == 2:
            self._split(run)
        (taken, other), *_ = run.walkers.items()
        end = _HIGH if taken == _LOW else _LOW
        self._enter(worker, run, end)
        job, power_gw = run.steps[end]
        is_near = abs(power_gw - self._last_gw[other]) <= self._warm_range_gw(job)
        return self._step(worker, donor=other if is_near else None, is_cold=True)

    def record(self, worker: Hashable, assignment: Assignment, seconds: float) -> None:
        if assignment.is_cold:
            self._cold_seconds.add(seconds)
        elif worker in self._walking:
            self._walking[worker][0].warm_seconds.add(seconds)

    def release(self, worker: Hashable) -> None:
        """Hand back whatever a worker was still to do."""
        for detour in self._detours.pop(worker, []):
            self.add([Step(detour.job, detour.power_gw)])
        if worker in self._walking:
            run, end = self._walking.pop(worker)
            del run.walkers[end]
            if run.steps and not run.walkers:
                self._waiting.appendleft(run)

    def room_for_workers(self, most: int) -> int:
        """How many more workers would each find something worth starting on."""
        waiting = sum(max(self._room(run), 1) for run in islice(self._waiting, most))
        return min(most, waiting + sum(map(self._room, self._active_runs())))

    def _room(self, run: _Run) -> int:
        """A newcomer must start cold, which pays only if the rest would take longer than that."""
        left = len(run.steps)
        if not (run.warm_seconds.count and self._cold_seconds.count):
            return (left + 1) // 2
        return min(left, int(left * run.warm_seconds.value / max(self._cold_seconds.value, 1e-9)))

    def _active_runs(self) -> Iterable[_Run]:
        return dict.fromkeys(run for run, _ in self._walking.values())

    def _split(self, run: _Run) -> None:
        upper_half = deque(reversed([run.steps.pop() for _ in range(len(run.steps) // 2)]))
        upper = _Run(upper_half, warm_seconds=run.warm_seconds)
        self._enter(run.walkers.pop(_HIGH), upper, _HIGH)

    def _enter(self, worker: Hashable, run: _Run, end: int) -> None:
        run.walkers[end] = worker
        self._walking[worker] = run, end

    def _step(
        self, worker: Hashable, donor: Hashable | None = None, is_cold: bool = False
    ) -> Assignment:
        run, end = self._walking[worker]
        job, power_gw = run.steps.popleft() if end == _LOW else run.steps.pop()
        self._last_gw[worker] = power_gw
        return Assignment(job, power_gw, donor, is_cold)
