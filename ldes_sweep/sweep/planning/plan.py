"""From a scenario to the distinct baselines and curves that must be solved."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from ...model.assets import Asset, Ldes
from ...model.economics import KW_PER_GW, MW_PER_GW
from ...model.methods import Choice, choose
from ...model.pools import grouped
from ...model.problem import Problem, point_problem
from ...model.search import Sample, Search
from ...model.settings import Settings, warm_range_mw
from ..inputs.scenario.scenario import Scenario
from ..inputs.scenario.variant import Variant
from .identity import asset_content, digest, input_digests, policy_content, without_unbuildable

_RESOLUTION_GW = 0.005


@dataclass(frozen=True)
class Curve:
    """One variant's asset, at any power. Every id is a digest of content."""

    id: str
    problem_id: str
    baseline_id: str
    asset: Asset

    @property
    def design(self) -> tuple[float, float] | tuple[None, None]:
        """The duration and efficiency of an LDES."""
        asset = self.asset
        return (asset.duration_h, asset.efficiency) if isinstance(asset, Ldes) else (None, None)

    @property
    def structure(self) -> tuple[str, float | None]:
        """Curves that share this have one matrix, and each other's cuts hold for them."""
        return self.problem_id, self.design[1]

    def part(self, power_gw: float) -> str:
        return f"{self.id}_{power_gw!r}"


@dataclass(frozen=True, eq=False)
class Question:
    """What one variant asks of a curve. Variants that differ only in their terms share it."""

    variant: Variant
    curve: Curve
    hourly_powers_gw: frozenset[float]
    wants_hours_at_peak: bool

    @property
    def grid_gw(self) -> tuple[float, ...]:
        return self.variant.grid.power_gw

    @property
    def hours(self) -> float | None:
        return self.curve.asset.hours(self.variant.system)

    def is_on_grid(self, power_gw: float) -> bool:
        place = bisect_left(self.grid_gw, power_gw)
        return self.grid_gw[place : place + 1] == (power_gw,)

    def search(self, baseline: Sample, tolerance: float) -> Search:
        variant = self.variant
        per_gw_yr = KW_PER_GW / variant.finance.annuity_factor
        return Search(
            baseline.cost_usd_yr,
            [target.at(self.hours) * per_gw_yr for target in variant.targets],
            tolerance,
            min(_RESOLUTION_GW, 1e-3 * variant.system.size_mw / MW_PER_GW),
            baseline.lower_bound_usd_yr,
        )


class Plan:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.baselines: dict[str, Problem] = {}
        self.problems: dict[str, Problem] = {}
        """The opportunity models, with their first asset at no power."""
        self.digests: dict[str, dict[str, object]] = {}
        self.baseline_of: dict[str, str] = {}
        self.curves_of: dict[str, list[Curve]] = {}
        self.questions: dict[Curve, list[Question]] = defaultdict(list)
        powers_gw = (*scenario.dispatch.power_gw, *(v.grid.power_gw[-1] for v in scenario.variants))
        self._largest_mw = max(powers_gw) * MW_PER_GW
        for variant in scenario.variants:
            self._add(variant)
        self.curves = list(self.questions)

    @property
    def points(self) -> int:
        return sum(len(self.grid_gw(curve)) for curve in self.curves)

    def grid_gw(self, curve: Curve) -> set[float]:
        return {power_gw for question in self.questions[curve] for power_gw in question.grid_gw}

    def warm_range_gw(self, curve: Curve) -> float:
        """How far along the curve a solved point is of use as a start."""
        return warm_range_mw(self.problems[curve.problem_id].system) / MW_PER_GW

    def _add(self, variant: Variant) -> None:
        settings, chosen, first = self.scenario.settings, self.scenario.dispatch, variant.asset
        baseline = baseline_problem(variant)
        baseline_id = digest(input_digests(baseline, settings))
        system, kind = first.free_of_charge(variant.system), swept_key(first)
        digests = input_digests(Problem(system, variant.policy), settings) | {
            "baseline": policy_content(variant.baseline_policy),
            **{f"{kind}.{name}": value for name, value in asset_content(first).items()},
        }
        problem_id = digest(digests)
        self.baselines.setdefault(baseline_id, baseline)
        self.problems.setdefault(
            problem_id, point_problem(system, variant.policy, first, self._largest_mw)
        )
        self.digests[variant.name] = digests
        self.baseline_of[variant.name] = baseline_id
        self.curves_of[variant.name] = []
        for asset in variant.grid.assets:
            design = [asset.duration_h, asset.efficiency] if isinstance(asset, Ldes) else []
            curve = Curve(digest([problem_id, *design]), problem_id, baseline_id, asset)
            is_chosen = chosen.holds(variant.name, asset)
            hourly_gw = chosen.power_gw if is_chosen else frozenset()
            self.curves_of[variant.name].append(curve)
            self.questions[curve].append(
                Question(variant, curve, hourly_gw, is_chosen and chosen.peak)
            )

    @cached_property
    def choices(self) -> dict[str, Choice]:
        """The method for each baseline and each opportunity model, by its id."""
        method, choices = self.scenario.settings.method, {}
        for curves in grouped(self.curves, lambda curve: curve.problem_id):
            problem = self.problems[curves[0].problem_id]
            points = sum(len(self.grid_gw(curve)) for curve in curves)
            choices[curves[0].problem_id] = choose(problem, method, points)
        return {name: choose(p, method, 1) for name, p in self.baselines.items()} | choices

    def settings_for(self, name: str) -> Settings:
        """With the method that was chosen for this baseline or opportunity model."""
        return replace(self.scenario.settings, method=self.choices[name].method)

    def memory_bytes(self) -> int:
        """What one worker is expected to need."""
        return max(choice.memory_bytes for choice in self.choices.values())


def baseline_problem(variant: Variant) -> Problem:
    policy = variant.baseline_policy
    return Problem(without_unbuildable(variant.system, variant.asset.limited(policy, 0)), policy)


def swept_key(asset: Asset) -> str:
    """The scenario's key that describes it."""
    return "ldes" if isinstance(asset, Ldes) else "value"
