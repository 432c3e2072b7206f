"""Which solves are due, as runs: stretches that one warm solver does well to walk in order."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from ...model.grouping import grouped
from ..variants.variant import Variant
from .jobs import CurveJob, Job, Step
from .ledger import Ledger
from .plan import Plan
from .trials import Held

Run: TypeAlias = list[Step]


class _Batch:
    """The curves of a batch of draws, which share one solver and are refined together."""

    def __init__(self, curves: Iterable[CurveJob]) -> None:
        self.curves = list(curves)
        self.awaited = 0
        """How many of its solves and baselines must end before the next round."""


class Agenda:
    def __init__(self, plan: Plan, ledger: Ledger) -> None:
        self._plan, self._ledger = plan, ledger
        missing = ledger.missing_baselines()
        self.baselines = [baseline for baseline in missing if baseline.is_of_base_run]
        """Each gets a task of its own. Those of draws are walked like points."""
        self._awaited = {baseline.id for baseline in missing}
        self._waiting: dict[str, list[CurveJob]] = defaultdict(list)
        self._batches: dict[CurveJob, _Batch] = {}
        self._trials_asked = set(ledger.replayed)
        self._tried: set[tuple[str, Held, float, bool]] = set()
        self._tours = [grouped(tour, lambda curve: curve.structure) for tour in plan.curve_tours]
        for curves in (*((curve,) for curve in plan.curves), *chain(*self._tours)):
            self._gather(curves)

    def first_runs(self) -> list[Run]:
        runs = [self._due([curve]) for curve in self._plan.curves]
        for tour in self._plan.baseline_tours:
            baselines = chain(*grouped(tour, lambda baseline: baseline.structure))
            runs.append([Step(job, 0.0) for job in baselines if job.id in self._awaited])
        runs += ([step for group in tour for step in self._due(group)] for tour in self._tours)
        runs += chain(*map(self._trials, self._plan.curves))
        return list(filter(None, runs))

    def after(self, job: Job, power_gw: float) -> tuple[Run, list[Run]]:
        """What a solve that is in the ledger leads to: steps for the same solver, and new runs."""
        if isinstance(job, CurveJob):
            near = self._follow(job, power_gw)
            return near, [*self._hours_of_the_best(job), *self._trials(job)]
        self._awaited.discard(job.id)
        waiting = self._waiting.pop(job.id, [])  # None waits for a replay.
        runs = [run for c in waiting for run in (self._follow(c, None), *self._trials(c))]
        return [], [*filter(None, runs), *self._hours_of_the_best(job)]

    def awaits(self, baseline_id: str) -> bool:
        return baseline_id in self._awaited

    def _hours_of_the_best(self, ended: Job) -> list[Run]:
        """Which curve is the best is known only when the last one ends."""
        best = self._ledger.best_of_all() if ended.is_of_base_run else None
        return list(filter(None, [self._due([best.curve])])) if best else []

    def _gather(self, curves: tuple[CurveJob, ...]) -> None:
        questions, batch = self._plan.questions, _Batch(curves)
        if sum(question.draw > 0 for curve in curves for question in questions[curve]) > 1:
            self._batches |= dict.fromkeys(curves, batch)
        for curve in curves:
            for name in {question.baseline_id for question in questions[curve]} & self._awaited:
                self._waiting[name].append(curve)
                batch.awaited += 1

    def _follow(self, curve: CurveJob, beside_gw: float | None) -> Run:
        if (batch := self._batches.get(curve)) is None:
            return [Step(curve, gw) for gw in self._ledger.take_work(curve, beside_gw)]
        batch.awaited -= 1
        return [] if batch.awaited else self._due(batch.curves)

    def _due(self, curves: Sequence[CurveJob]) -> Run:
        """Draw after draw at one power, or in one cell, and back again at the next."""
        steps = [Step(curve, gw) for curve in curves for gw in self._ledger.take_work(curve)]
        if batch := self._batches.get(curves[0]):
            batch.awaited += len(steps)
        if len(curves) == 1:
            return steps
        grid_gw = sorted(self._plan.grid_gw(curves[0]))
        cells: dict[tuple[int, bool], Run] = defaultdict(list)
        for step in steps:
            cell = bisect_left(grid_gw, step.power_gw)
            cells[cell, grid_gw[cell : cell + 1] == [step.power_gw]].append(step)
        return [step for n, key in enumerate(sorted(cells)) for step in cells[key][:: (-1) ** n]]

    def _trials(self, curve: CurveJob) -> list[Run]:
        """A credit takes so long that each is a run of its own."""
        replays, credits, trials = list[Job](), list[Job](), self._plan.trials
        for variant, held, _ in self._untried(curve, for_credit=False):
            for weather, replay in trials.replays(variant, held):
                replays += (replay, *self._ledger.outages(weather, held))
        for tried in self._untried(curve, for_credit=True):
            credits += trials.capabilities(*tried)
        runs = (self._unasked(jobs) for jobs in (*([job] for job in credits), replays))
        return list(filter(None, runs))

    def _untried(self, curve: CurveJob, for_credit: bool) -> Iterator[tuple[Variant, Held, float]]:
        """A fleet is final once nothing more is to be solved for its curve or its baseline."""
        plan, ledger, batch = self._plan, self._ledger, self._batches.get(curve)
        if not (plan.scenario.capacity_credit if for_credit else plan.scenario.replay):
            return
        is_final = not (batch.awaited if batch else ledger.is_busy(curve))
        for question in plan.base_questions(curve):
            if question.baseline_id in self._awaited:
                continue
            powers = question.credited if for_credit else question.replayed
            parts = {} if for_credit else {question.baseline_id: 0.0}
            if is_final:
                parts |= {curve.part(gw): gw for gw in sorted(ledger.powers_gw(question, powers))}
            for part, power_gw in parts.items():
                if (held := ledger.held.get(part)) is None:
                    continue
                if (key := (question.variant.name, held, power_gw, for_credit)) not in self._tried:
                    self._tried.add(key)
                    yield question.variant, held, power_gw

    def _unasked(self, jobs: Iterable[Job]) -> Run:
        new = [job for job in dict.fromkeys(jobs) if job.id not in self._trials_asked]
        self._trials_asked.update(job.id for job in new)
        return [Step(job, 0.0) for job in new]
