"""The driver's loop: keep workers busy, save what they return, and replace those that die."""

import secrets
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import ray

from ..planning.agenda import Agenda, Run
from ..planning.jobs import BaselineJob, CurveJob, Job, Step
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL, Outcome
from ..planning.plan import Plan
from ..planning.zero import FirstStep, zero_point
from ..results.parts import Parts
from ..terminal.progress import Progress
from . import pulse
from .losses import Losses, raised
from .nodes import Nodes
from .schedule import Assignment, Schedule
from .workers import OpportunityActor, solve_baseline

_SPARE_REQUESTS = 4
"""Actors are requested ahead of free places: that is what makes an autoscaler add nodes."""
_MANY_CALLS = 16
_VERDICT_WITHIN_S = 90
"""Ray takes about half a minute to declare a silent node dead."""

_baseline_task: Any = ray.remote(num_cpus=1, num_returns=2, max_retries=0)(solve_baseline)
_actor_class: Any = ray.remote(num_cpus=1)(OpportunityActor)


class Driver:
    def __init__(
        self,
        plan: Plan,
        ledger: Ledger,
        agenda: Agenda,
        parts: Parts,
        progress: Progress,
        workers: int | None,
    ) -> None:
        self._plan, self._ledger, self._parts, self._progress = plan, ledger, parts, progress
        self._most_workers = workers or 2**31
        self._nodes = Nodes()
        self._losses = Losses(plan.memory_bytes(), self._nodes)
        self._run_id = secrets.token_hex(8)
        self._under_way: dict[str, tuple[str, float]] = {}
        """The label and starting time of each part that is being solved."""

        self._source = cache(lambda number: ray.put(plan.sources.variants[number]))
        self._baseline_costs = {
            name: ray.put(baseline.cost_usd_yr)
            for name, baseline in ledger.baselines.items()
            if plan.baselines[name].is_of_base_run
        }
        self._agenda, self._waiting_baselines = agenda, deque(agenda.baselines)
        self._running_baselines: dict[str, Any] = {}
        self._schedule = Schedule(plan.warm_range_gw)
        self._first_steps: dict[str, list[tuple[Step, FirstStep]]] = defaultdict(list)
        """By the baseline that each waits for."""
        self._calls: dict[Any, Callable[[Any], None]] = {}
        self._starting: set[Any] = set()
        self._working: set[Any] = set()

    def run(self, runs: list[Run]) -> None:
        self._progress.start(len(self._waiting_baselines))
        self._queue(runs)
        while self._fill_places():
            finished, others = ray.wait(list(self._calls), timeout=0.5)
            if finished and len(others) > _MANY_CALLS:  # Each wait takes as long as its list is.
                finished += ray.wait(others, num_returns=len(others), timeout=0)[0]
            for reference in finished:
                self._calls.pop(reference)(reference)
            self._parts.flush_if_due()
            self._progress.when_quiet(self._present_state)

    def dismiss_all(self) -> None:
        """Leave nothing behind on a Ray that goes on running."""
        for actor in self._starting | self._working:
            ray.kill(actor)
        for reference in self._running_baselines.values():
            ray.cancel(reference, force=True)
        pulse.forget(self._run_id)

    def _present_state(self) -> str:
        """Of the oldest solve that shows its gap, or else of the oldest point."""
        states = []
        for part, (label, started) in self._under_way.items():
            state = f"{label} for {time.monotonic() - started:.0f} s"
            if (gap := pulse.present_gap(self._run_id + part)) is not None:
                return f"Solving {state}; its relative gap is {gap:.1e}"
            states.append(state)
        if self._working:
            return f"Solving {states[-1]}; it has no gap yet"
        needs = f"1 CPU and {self._plan.memory_bytes() / 1e9:.1f} GB"
        if self._running_baselines:
            return f"Solving or waiting for a place, with {needs}: {states[0]}"
        return f"Waiting for a place with {needs}"

    def _queue(self, runs: Iterable[Run], near: Any = None) -> None:
        for run in runs:
            self._schedule.add(run, near)
            self._progress.extend(len(run))

    def _enter(self, step: Step, outcome: Outcome, actor: Any = None) -> None:
        """Into the ledger, and queue what follows from it."""
        self._ledger.add(*step, outcome)
        near, runs = self._agenda.after(*step)
        self._queue([near], actor)
        self._queue(runs)
        if step.job.id in self._first_steps:
            self._complete_zeros(step.job.id)

    def _fill_places(self) -> bool:
        """Baselines go first. Returns whether anything remains to be done."""
        busy = len(self._running_baselines) + len(self._working) + len(self._starting)
        while self._waiting_baselines and busy < self._most_workers:
            self._start_baseline(self._waiting_baselines.popleft())
            busy += 1
        memory_bytes, working = self._losses.memory_bytes(), len(self._working)
        idle = self._nodes.free_places(memory_bytes, working + len(self._running_baselines))
        wanted = self._schedule.room_for_workers(max(_SPARE_REQUESTS, working, idle))
        for _ in range(min(wanted - len(self._starting), self._most_workers - busy)):
            actor = _actor_class.options(memory=memory_bytes).remote()
            self._starting.add(actor)
            self._calls[actor.ready.remote()] = partial(self._on_started, actor)
        return bool(wanted or self._working or self._running_baselines or self._waiting_baselines)

    def _start_baseline(self, baseline: BaselineJob) -> None:
        name, plan = baseline.id, self._plan
        cost, outcome = _baseline_task.options(memory=self._losses.memory_bytes()).remote(
            plan.sources.problem(baseline), plan.settings_for(baseline), self._run_id + name
        )
        self._under_way[name] = "a baseline", time.monotonic()
        self._baseline_costs[name], self._running_baselines[name] = cost, outcome
        self._calls[outcome] = partial(self._on_baseline, baseline)

    def _on_baseline(self, baseline: BaselineJob, reference: Any) -> None:
        del self._running_baselines[baseline.id], self._under_way[baseline.id]
        try:
            outcome = ray.get(reference)
        except ray.exceptions.RayError as error:
            outcome = raised(error) or self._after_death(baseline.id, "a baseline", error)
            if outcome is None:
                self._waiting_baselines.appendleft(baseline)
                return
        self._fill_places()
        self._enter(Step(baseline, 0.0), outcome)
        self._save(Step(baseline, 0.0), outcome, "baseline")

    def _on_started(self, actor: Any, reference: Any) -> None:
        self._starting.remove(actor)
        try:
            ray.get(reference)
        except ray.exceptions.RayError as error:
            self._losses.failed_to_start(error)
            return
        self._losses.started()
        self._working.add(actor)
        self._assign(actor)

    def _assign(self, actor: Any) -> None:
        assignment = self._schedule.next_for(actor)
        if assignment is None:
            self._dismiss(actor)
            return
        job, power_gw = assignment.job, assignment.power_gw
        donor: Any = assignment.donor
        references = [
            self._source(job.recipe.source),
            self._baseline_costs.get(self._plan.questions[job][0].baseline_id)
            if isinstance(job, CurveJob) and job.is_of_base_run
            else None,
            None if donor is None or job.is_trial else donor.handover.remote(),
        ]
        part = job.part(power_gw)
        keep_hourly = self._ledger.wants_hours(job, power_gw)
        settings, pulse_key = self._plan.settings_for(job), self._run_id + part
        twin = None if power_gw or keep_hourly else self._twin_of_zero(job)
        given = job, power_gw, settings, keep_hourly, references, pulse_key, twin is not None
        if job.is_trial:
            sources = list(map(self._source, job.sources))
            call = actor.try_fleet.remote(job, settings, sources, pulse_key)
        else:
            call = actor.solve.remote(*given)
        self._under_way[part] = job.label(power_gw), time.monotonic()
        self._calls[call] = partial(self._on_point, actor, assignment, twin)

    def _twin_of_zero(self, job: Job) -> str | None:
        """Unless that baseline has failed."""
        twin = self._plan.twin_of_zero(job) if isinstance(job, CurveJob) else None
        return (
            twin if twin and (twin in self._ledger.baselines or self._agenda.awaits(twin)) else None
        )

    def _on_point(
        self, actor: Any, assignment: Assignment, twin: str | None, reference: Any
    ) -> None:
        job, power_gw = assignment.job, assignment.power_gw
        part, label = job.part(power_gw), job.label(power_gw)
        self._under_way.pop(part, None)
        try:
            outcome, opportunity_usd_yr = ray.get(reference)
        except ray.exceptions.RayError as error:
            outcome, opportunity_usd_yr = raised(error), None
            if outcome is None:
                self._on_silence(actor, assignment, error, time.monotonic() + _VERDICT_WITHIN_S)
                return
        step = Step(job, power_gw)
        own = outcome.outcome if isinstance(outcome, FirstStep) else outcome
        self._schedule.record(actor, assignment, own.solve_seconds or 0)
        if twin and isinstance(outcome, FirstStep):
            self._first_steps[twin].append((step, outcome))
            self._complete_zeros(twin, actor)
            self._assign(actor)
            return
        self._enter(step, outcome, actor)
        self._assign(actor)  # Before writing, so that the actor does not wait for the disk.
        if isinstance(job, CurveJob) and opportunity_usd_yr is not None and power_gw > 0:
            money = self._plan.questions[job][0].variant.system.currency or "$"
            amount = f"{abs(opportunity_usd_yr) / 1e6:,.1f} M{money} a year"
            label += (
                f": costs {amount} {'less' if opportunity_usd_yr > 0 else 'more'} than the baseline"
            )
        self._save(step, outcome, label)

    def _complete_zeros(self, baseline_id: str, actor: Any = None) -> None:
        """The points at 0 GW that are this baseline's problem, once its solve has ended."""
        if self._agenda.awaits(baseline_id):
            return
        for step, first_step in self._first_steps.pop(baseline_id, []):
            if none := self._ledger.baseline_outcomes.get(baseline_id):
                outcome = zero_point(replace(none, solve_seconds=0.0), first_step)
                self._enter(step, outcome, actor)
                self._save(step, outcome, step.job.label(0))
            else:
                self._schedule.add([step])

    def _on_silence(
        self, actor: Any, assignment: Assignment, error: Exception, until: float
    ) -> None:
        """At first Ray only knows that an actor is silent. It is asked until Ray knows why."""

        def on_answer(reference: Any) -> None:
            try:
                ray.get(reference)
            except ray.exceptions.RayError as later:
                self._on_silence(actor, assignment, later, until)
            else:  # Only the connection was lost, and the result with it.
                self._on_silence(actor, assignment, error, 0)

        if isinstance(error, ray.exceptions.ActorUnavailableError) and time.monotonic() < until:
            time.sleep(0.1)
            self._calls[actor.ready.remote()] = on_answer
            return
        self._dismiss(actor)
        job, power_gw = step = Step(assignment.job, assignment.power_gw)
        if failure := self._after_death(job.part(power_gw), job.label(power_gw), error):
            self._enter(step, failure)
            self._save(step, failure, job.label(power_gw))
        else:
            self._schedule.add([step])

    def _dismiss(self, actor: Any) -> None:
        self._schedule.release(actor)
        self._working.remove(actor)
        ray.kill(actor)

    def _after_death(self, part: str, label: str, error: Exception) -> Outcome | None:
        """None while the solve is worth another attempt."""
        verdict = self._losses.died(part, label, error)
        if isinstance(verdict, Outcome):
            return verdict
        self._progress.say(verdict)
        return None

    def _save(self, step: Step, outcome: Outcome, label: str) -> None:
        part = step.job.part(step.power_gw)
        if not step.job.is_of_base_run:
            self._parts.save_totals(part, outcome)
        elif not self._parts.save(part, outcome):
            self._progress.say(
                f"{label}: solving it again for its hours failed ({outcome.message}); "
                "the earlier result is kept, without hours."
            )
        self._ledger.parts.update([part] if step.job.is_of_base_run else [])
        if outcome.status == OPTIMAL and outcome.message and step.job.is_of_base_run:
            self._progress.say(f"{label}: {outcome.message}.")
        self._progress.advance(label if outcome.status == OPTIMAL else f"{label}: {outcome.status}")
