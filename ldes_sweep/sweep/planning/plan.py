"""From a scenario to the distinct baselines and curves that must be solved."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

from ...model.assets import Nothing
from ...model.economics import MW_PER_GW
from ...model.essentials import essential
from ...model.grouping import grouped
from ...model.identity import Identity
from ...model.methods import Choice, capability_bytes, choose
from ...model.settings import Settings, warm_range_mw
from ..inputs.scenario.scenario import Scenario
from ..variants.powers import BEST, NONE, ZERO, Powers
from ..variants.variant import Variant
from .draws import planned_draws
from .jobs import BaselineJob, CurveJob, Job
from .questions import Question, beside, terms_of
from .sources import Sources
from .trials import Trials


class Plan:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._replayed, self._credited = (
            own.powers if own else NONE for own in (scenario.replay, scenario.capacity_credit)
        )
        powers_gw = list((scenario.dispatch.powers | self._replayed | self._credited).given_gw)
        powers_gw += (variant.grid.power_gw[-1] for variant in scenario.variants)
        self._passed_on: dict[str, Powers] = defaultdict(Powers)
        for link in filter(None, (variant.fleet_from for variant in scenario.variants)):
            self._passed_on[link.variant] |= link.powers | (ZERO if link.powers == BEST else NONE)
            powers_gw += link.powers.given_gw
        self.sources = Sources(scenario.settings, max(powers_gw))
        self.baselines: dict[str, BaselineJob] = {}
        self.questions: dict[CurveJob, list[Question]] = defaultdict(list)
        self.base: list[Question] = []
        self.draws: dict[Question, list[Question]] = {}
        """For each question of the base run, the same in each draw."""
        self.baseline_tours: list[list[BaselineJob]] = []
        self.curve_tours: list[list[CurveJob]] = []
        """The jobs that only draws need, each beside one that is like it."""
        for variant in (*scenario.variants, *scenario.portfolios):
            self._add(variant)
        self.curves = sorted(self.questions, key=lambda c: not self.questions[c][0].variant.members)
        """Those of the base run. A portfolio is one long solve, so it starts first."""
        self.of_variant = {q[0].variant.name: q for q in grouped(self.base, lambda q: q.variant)}
        for own in self.of_variant.values() if scenario.uncertainty else ():
            self._add_draws(own)
        self.trials = Trials(scenario, self.sources)
        self._choices: dict[str, Choice] = {}

    @property
    def points(self) -> int:
        return sum(len(self.grid_gw(curve)) for curve in self.swept)

    @property
    def swept(self) -> list[CurveJob]:
        """The curves, without the single points of least-cost plans and portfolios."""
        return [curve for curve in self.questions if not isinstance(curve.asset, Nothing)]

    def base_questions(self, curve: CurveJob) -> Iterator[Question]:
        """They stand before those of its draws, which may be thousands."""
        return takewhile(lambda question: not question.draw, self.questions[curve])

    def grid_gw(self, curve: CurveJob) -> set[float]:
        variants = {question.variant for question in self.questions[curve]}
        return {power_gw for variant in variants for power_gw in variant.grid.power_gw}

    def warm_range_gw(self, job: Job) -> float:
        """How far along the curve a solved point is of use as a start."""
        return warm_range_mw(self.sources.variants[job.recipe.source].system) / MW_PER_GW

    def twin_of_zero(self, curve: CurveJob) -> str | None:
        """The baseline that is the same problem as the curve's point at 0 GW, if there is one."""
        problem = self.sources.problem(curve)
        if not problem.vanishes_at_zero or problem.may_jump_at_zero:
            return None
        name = Identity(essential(problem.without_asset()), self.scenario.settings).name()
        twin = self.baselines.get(name)
        return name if twin and (twin.is_of_base_run or not curve.is_of_base_run) else None

    def choice(self, job: Job) -> Choice:
        """The method for it and all of its warm-start group."""
        if job.warm_start_group not in self._choices:
            problem, points = (
                self.sources.problem(job),
                self._points_of_group[job.warm_start_group] or 1,
            )
            self._choices[job.warm_start_group] = choose(
                problem, self.scenario.settings.method, points
            )
        return self._choices[job.warm_start_group]

    @cached_property
    def choices(self) -> list[Choice]:
        """One for each warm-start group of baselines and curves."""
        curves = (*self.baselines.values(), *self.questions)
        return [
            self.choice(group[0]) for group in grouped(curves, lambda curve: curve.warm_start_group)
        ]

    def settings_for(self, job: Job) -> Settings:
        return replace(self.scenario.settings, method=self.choice(job).method)

    def memory_bytes(self) -> int:
        """What one worker is expected to need."""
        return max(self._credit_bytes, *(choice.memory_bytes for choice in self.choices))

    @cached_property
    def _credit_bytes(self) -> int:
        if not (credit := self.scenario.capacity_credit):
            return 0
        steps = max(sum(year.system.steps for year in own) for own in credit.weathers.values())
        return capability_bytes(self.sources.problem(self.base[0].curve), steps)

    @cached_property
    def _points_of_group(self) -> Counter[str]:
        points = Counter(baseline.warm_start_group for baseline in self.baselines.values())
        for curve in self.questions:
            points[curve.warm_start_group] += len(self.grid_gw(curve))
        return points

    def _add(self, variant: Variant) -> None:
        source = self.sources.of(variant)
        chosen = self.scenario.dispatch
        self.baselines.setdefault(source.baseline.id, source.baseline)
        for asset, terms in zip(variant.grid.assets, terms_of(variant), strict=True):
            hourly = chosen.powers if chosen.holds(variant.name, asset) else NONE
            powers = hourly, self._replayed, self._credited, self._passed_on[variant.name]
            if variant.members:
                powers = NONE, ZERO if self.scenario.replay else NONE, NONE, NONE
            elif variant.is_plan:  # Its fleet is replayed, and passed on, as that of its baseline.
                powers = NONE, NONE, ZERO if self.scenario.capacity_credit else NONE, NONE
            jobs = source.curve(asset), source.baseline.id
            question = Question(variant, *jobs, terms, *powers, beside=beside(source))
            self.base.append(question)
            self.questions[question.curve].append(question)

    def _add_draws(self, base: tuple[Question, ...]) -> None:
        assert self.scenario.uncertainty is not None
        baselines: list[BaselineJob] = []
        curves: list[list[CurveJob]] = [[] for _ in base]
        self.draws |= {question: [] for question in base}
        for draw in planned_draws(base[0].variant, self.scenario.uncertainty, self.sources):
            if draw.baseline.id not in self.baselines:
                self.baselines[draw.baseline.id] = draw.baseline
                baselines.append(draw.baseline)
            for own, question, tour in zip(base, draw.questions, curves, strict=True):
                if question.curve not in self.questions:
                    tour.append(question.curve)
                self.questions[question.curve].append(question)
                self.draws[own].append(question)
        self.baseline_tours += filter(None, [baselines])
        self.curve_tours += filter(None, curves)
