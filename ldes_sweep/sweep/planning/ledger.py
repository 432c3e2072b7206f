"""What is solved so far, and which further solves the answers need.

A cell is the stretch between two neighbouring powers of the grid.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter

from ...model.appraisal import Appraisal, just_above
from ...model.economics import KW_PER_GW
from ...model.merit import Merit, by_merit, merit_of
from ...model.search import Search
from ...model.verdict import Sample
from ..variants.powers import BEST_POWER, Powers
from ..variants.variant import Variant
from .jobs import BaselineJob, CurveJob, Job, OutageJob, ReplayJob
from .outcome import OPTIMAL, Outcome
from .plan import Plan
from .questions import Question
from .sources import WAITING
from .trials import OUTAGES, Held, batch_of, held_from

_POWER_GW = attrgetter("power_gw")
_MOST_FOR_DRAWS = 16
_MOST_FOR_FORESEEING = 200
"""On a longer grid, to look for the best after each point takes longer than a cold start saves."""


class Ledger:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.parts: set[str] = set()
        """Every part of the base run that is on disk, failed ones included."""
        self.with_hours: set[str] = set()
        self.baselines: dict[str, Sample] = {}
        self.baseline_outcomes: dict[str, Outcome] = {}
        """For the points at 0 GW that are the same problems."""
        self.held: dict[str, Held] = {}
        self.replayed: set[str] = set()
        self._batches: dict[str, set[range]] = defaultdict(set)
        self._samples: dict[CurveJob, list[Sample]] = defaultdict(list)
        self._asked: set[tuple[str, bool]] = set()
        self._outstanding: dict[CurveJob, set[float]] = defaultdict(set)
        self._peaks: set[str] = set()
        self._zeros: dict[CurveJob, Sample] = {}
        self._merits: dict[Question, tuple[int, Merit]] = {}
        """Each with the number of samples that it rests on."""
        scenario = plan.scenario
        self._contenders = [
            q for q in plan.base if q.hourly.words and scenario.dispatch.is_for_the_best
        ]
        self._busy_contenders: set[CurveJob] = set()
        self._best: Question | None = None
        is_chained = any(variant.fleet_from for variant in scenario.variants)
        self.holds_fleets = bool(scenario.replay or scenario.capacity_credit or is_chained)

    def add(self, job: Job, power_gw: float, outcome: Outcome) -> None:
        part, sample = job.part(power_gw), outcome.sample(power_gw)
        if isinstance(job, CurveJob):
            self._outstanding[job].discard(power_gw)
            if not self._outstanding[job]:
                self._busy_contenders.discard(job)
        if outcome.hourly:
            self.with_hours.add(part)
        if isinstance(job, ReplayJob) and outcome.status == OPTIMAL:
            self.add_trial(part)
        if sample is None:
            return
        self._best = None if job.is_of_base_run else self._best
        if job.is_of_base_run and self.holds_fleets:
            self.held[part] = held_from(job, outcome)
        if isinstance(job, CurveJob):
            if power_gw == 0:
                self._zeros[job], sample = sample, just_above(sample)
            self._samples[job][self._span(job, power_gw, power_gw)] = [sample]
        elif isinstance(job, BaselineJob):
            self.baselines[part] = sample
            self.baseline_outcomes[part] = (
                replace(outcome, hourly=[]) if outcome.hourly else outcome
            )

    def add_trial(self, part: str) -> None:
        self.replayed.add(part)
        if part.startswith(OUTAGES):
            name, samples = batch_of(part)
            self._batches[name].add(samples)

    def outages(self, weather: Variant, held: Held) -> list[OutageJob]:
        return list(self._plan.trials.outages(weather, held, self._batches))

    def missing_baselines(self) -> list[BaselineJob]:
        return [
            baseline
            for name, baseline in self._plan.baselines.items()
            if name not in (self.with_hours if baseline.is_of_base_run else self.baselines)
            and not name.startswith(WAITING)
        ]

    def is_busy(self, curve: CurveJob) -> bool:
        return bool(self._outstanding[curve])

    def is_solved(self, curve: CurveJob, power_gw: float) -> bool:
        return bool(self._samples[curve][self._span(curve, power_gw, power_gw)])

    def at_zero(self, curve: CurveJob) -> Sample | None:
        return self._zeros.get(curve)

    def search(self, question: Question) -> Search | None:
        baseline = self.baselines.get(question.baseline_id)
        tolerance = self._plan.scenario.settings.tolerance
        return question.terms.search(baseline, tolerance) if baseline else None

    def samples(self, question: Question) -> list[Sample]:
        """Those that its answers rest on."""
        curve, grid_gw = question.curve, question.grid_gw
        samples = self._samples[curve][self._span(curve, grid_gw[0], grid_gw[-1])]
        return [s for s in samples if self._plan.scenario.refine or question.is_on_grid(s.power_gw)]

    def take_work(self, curve: CurveJob, beside_gw: float | None = None) -> list[float]:
        """The solves that are now due, each only once: all, or those that one power leads to."""
        if curve.id.startswith(WAITING):
            return []
        questions, outstanding = self._plan.questions[curve], self._outstanding[curve]
        base = [question for question in questions if not question.draw]
        due = {gw for question in questions for gw in self.extra_powers_gw(question, beside_gw)}
        if len(questions) - len(base) > 1:  # A few solves settle the questions of many draws.
            unasked = sorted(gw for gw in due if (curve.part(gw), False) not in self._asked)
            due = set(unasked[:: len(unasked) // _MOST_FOR_DRAWS + 1])
        if beside_gw is None:
            wanted_gw = self._plan.grid_gw(curve).union(*(q.held.given_gw for q in base))
            wanted_gw.update([0.0] if self._plan.scenario.refine else [])
            due.update(gw for gw in wanted_gw if not self.is_solved(curve, gw))
            due.update(gw for q in base for gw in q.hourly.given_gw if self._lacks_hours(curve, gw))
        new = self._not_yet_asked(curve, due)
        if not new and not outstanding:  # Only now is it known where the peak and the best are.
            new = self._for_hours(curve, {gw for q in base for gw in self.hourly_gw(q)})
        elif beside_gw is not None:
            outstanding.update(new)
            foreseen_gw = {gw for q in base for gw in self._foreseen_hourly_gw(q, beside_gw)}
            new = self._for_hours(curve, foreseen_gw) + new
        outstanding.update(new)
        if new and any(question.hourly.words for question in base):
            self._busy_contenders.add(curve)
        return new

    def _for_hours(self, curve: CurveJob, powers_gw: set[float]) -> list[float]:
        powers_gw = {gw for gw in powers_gw if self._lacks_hours(curve, gw)}
        self._peaks.update(map(curve.part, powers_gw))
        return self._not_yet_asked(curve, powers_gw)

    def _foreseen_hourly_gw(self, question: Question, beside_gw: float) -> Iterator[float]:
        """The best so far, if the cells that touch it are settled: convexity then keeps it so.

        A worker has just been there, and at the end of the curve would have to start cold.
        """
        is_for_the_best, grid_gw = self._plan.scenario.dispatch.is_for_the_best, question.grid_gw
        if not question.hourly.words or len(grid_gw) > _MOST_FOR_FORESEEING:
            return
        if is_for_the_best and self._contenders != [question]:
            return
        named_gw = self._named_gw(question, question.hourly)
        for power_gw in self._detailed_gw(question) if is_for_the_best else named_gw:
            below_gw = max((gw for gw in grid_gw if gw < power_gw), default=power_gw)
            above_gw = min((gw for gw in grid_gw if gw > power_gw), default=power_gw)
            is_settled = not any(
                below_gw <= gw <= above_gw for gw in self._outstanding[question.curve]
            )
            if is_settled and below_gw <= beside_gw <= above_gw:
                level_gw = set(self._level_with_peak_gw(question))
                # Hours break a tie for the peak, so the order of solving would decide it.
                if power_gw not in level_gw or len(level_gw) == 1:
                    yield power_gw

    def wants_hours(self, job: Job, power_gw: float) -> bool:
        if not (isinstance(job, CurveJob) and job.is_of_base_run):
            return False
        return job.part(power_gw) in self._peaks or any(
            power_gw in q.hourly.given_gw for q in self._plan.base_questions(job)
        )

    def powers_gw(self, question: Question, powers: Powers) -> set[float]:
        return {*powers.given_gw, *self._named_gw(question, powers)}

    def hourly_gw(self, question: Question) -> set[float]:
        """By default only the best curve keeps hours."""
        if not self._plan.scenario.dispatch.is_for_the_best:
            return self.powers_gw(question, question.hourly)
        if not question.hourly.words or question is not self.best_of_all():
            return set()
        return self._detailed_gw(question)

    def _detailed_gw(self, question: Question) -> set[float]:
        """Its best amount; or its peak, where none of it is best."""
        best_gw = self._best_gw(question)
        return set(best_gw if any(best_gw) else self._peak_gw(question) or best_gw)

    def best_of_all(self) -> Question | None:
        """Of the curves that might keep hours by default, once none has a solve under way."""
        if self._busy_contenders:
            return None
        self._best = self._best or self.best_of(self._contenders)
        return self._best

    def best_of(self, questions: Iterable[Question]) -> Question | None:
        """Of some that meet one system. None if none has an answer."""
        merits = {question: merit for question in questions if (merit := self._merit(question))}
        return next(iter(by_merit(merits, self._plan.scenario.settings.tolerance)), None)

    def _merit(self, question: Question) -> Merit | None:
        count = len(self._samples[question.curve])
        if question not in self._merits or self._merits[question][0] != count:
            if not (curve := self.appraisal(question)):
                return None
            prices, cost_usd_yr = (
                curve.search.prices_usd_per_gw_yr,
                curve.search.baseline.cost_usd_yr,
            )
            at_price = curve.at_price(prices[0]) if prices else None
            overnight = question.terms.finance.annuity_factor / KW_PER_GW
            merit = merit_of(
                at_price.word if at_price else None,
                cost_usd_yr - ((at_price and at_price.best_saving_usd_yr) or 0),
                None if curve.highest_price is None else curve.highest_price * overnight,
                prices[0] * overnight if prices else None,
            )
            self._merits[question] = count, merit
        return self._merits[question][1]

    def appraisal(self, question: Question) -> Appraisal | None:
        search, samples = self.search(question), self.samples(question)
        return (
            Appraisal(search, samples, self.at_zero(question.curve)) if search and samples else None
        )

    def extra_powers_gw(self, question: Question, beside_gw: float | None = None) -> list[float]:
        """The next solve for each unsettled cell: all of them, or those that touch a power.

        The cost is convex, so a cell can be settled from its own samples alone.
        """
        search, grid_gw = self.search(question), question.grid_gw
        if not self._plan.scenario.refine or search is None:
            return []
        cells = range(len(grid_gw) - 1)
        if beside_gw is not None:
            first = max(bisect_left(grid_gw, beside_gw) - 1, 0)
            cells = cells[first : bisect_right(grid_gw, beside_gw)]
        wanted = map(search.next_power_gw, self._bounded_cells(question, cells))
        return [power_gw for power_gw in wanted if power_gw is not None]

    def _named_gw(self, question: Question, powers: Powers) -> Iterator[float]:
        for word in powers.words:
            yield from self._best_gw(question) if word == BEST_POWER else self._peak_gw(question)

    def _best_gw(self, question: Question) -> list[float]:
        """What saves most at the first price. Without a price, or a verdict at it, the peak."""
        curve = self.appraisal(question)
        prices = curve.search.prices_usd_per_gw_yr if curve else ()
        if curve and prices and (best_gw := curve.at_price(prices[0]).best_gw) is not None:
            return [best_gw]
        return self._peak_gw(question) or [0.0] * (question.grid_gw == (0,) and bool(curve))

    def _peak_gw(self, question: Question) -> list[float]:
        """A second solve moves a cost within its gap, which must not send us to another point."""
        level_gw = self._level_with_peak_gw(question)
        return sorted(level_gw, key=lambda gw: self._lacks_hours(question.curve, gw))[:1]

    def _level_with_peak_gw(self, question: Question) -> list[float]:
        """The solved power above zero with the highest boundary cost, then all within its gap."""
        if (search := self.search(question)) is None:
            return []
        sized = [sample for sample in self.samples(question) if sample.power_gw > 0]
        sized = [sample for sample in sized if not search.verdict(sample).falls_short] or sized
        if not (best := max(sized, key=search.boundary_cost_usd_per_gw_yr, default=None)):
            return []
        price = search.boundary_cost_usd_per_gw_yr(best)
        gap = search.tolerance * abs(best.cost_usd_yr)
        return [
            s.power_gw
            for s in (best, *sized)
            if search.verdict(s).saving_usd_yr - price * s.power_gw >= -gap
        ]

    def _lacks_hours(self, curve: CurveJob, power_gw: float) -> bool:
        return curve.part(power_gw) not in self.with_hours

    def _not_yet_asked(self, curve: CurveJob, powers_gw: Iterable[float]) -> list[float]:
        keys = {gw: (curve.part(gw), self.wants_hours(curve, gw)) for gw in powers_gw}
        new = sorted(power_gw for power_gw, key in keys.items() if key not in self._asked)
        self._asked.update(keys.values())
        return new

    def _span(self, curve: CurveJob, least_gw: float, most_gw: float) -> slice:
        samples = self._samples[curve]
        start = bisect_left(samples, least_gw, key=_POWER_GW)
        return slice(start, bisect_right(samples, most_gw, key=_POWER_GW))

    def _bounded_cells(self, question: Question, cells: Iterable[int]) -> Iterator[list[Sample]]:
        """The samples of each cell whose two ends are solved."""
        for cell in cells:
            ends = question.grid_gw[cell : cell + 2]
            inside = self._samples[question.curve][self._span(question.curve, *ends)]
            if inside and (inside[0].power_gw, inside[-1].power_gw) == ends:
                yield inside
