"""The variants that all problems are made from, and the jobs that they give."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from ...model.assets import Asset, Ldes
from ...model.fleet import Fleet
from ...model.identity import Identity, digest
from ...model.problem import Problem
from ...model.settings import Settings
from ..variants.drawn import Drawn, with_values
from ..variants.variant import Variant
from .jobs import BaselineJob, CurveJob, DrawnBaselineJob, DrawnCurveJob, Job, Recipe, ReplayJob

REPLAY = "replay-"
WAITING = "waiting-"
"""Before the name of a job whose inherited fleet is not yet known. It is never solved."""
_Job = TypeVar("_Job", bound=Job)


@dataclass(frozen=True, eq=False)
class Source:
    """A variant as it stands, or with the values of one draw."""

    number: int
    variant: Variant
    settings: Settings
    largest_gw: float
    drawn: Drawn = ()
    base: "Source | None" = None

    def with_values(self, drawn: Drawn) -> "Source":
        return replace(self, variant=with_values(self.variant, drawn), drawn=drawn, base=self)

    @cached_property
    def baseline(self) -> BaselineJob:
        identity = Identity(self.variant.baseline_problem(), self.settings)
        if self.base:
            return self._job(DrawnBaselineJob, identity, None, self.base.baseline.warm_start_group)
        return self._job(BaselineJob, identity, None, identity.name())

    def curve(self, asset: Asset) -> CurveJob:
        kind = DrawnCurveJob if self.base else CurveJob
        return self._job(kind, self._points, asset, (self.base or self)._warm_start_group)

    def replay(self, held: Job, fleet: Fleet) -> ReplayJob:
        """Of the fleet that a point or baseline of `held` has, through this variant's weather."""
        recipe = Recipe(self.number, held.recipe.asset, fleet=fleet)
        name = REPLAY + Identity(recipe.problem(self.variant), self.settings).name()
        return ReplayJob(name, recipe, REPLAY + held.warm_start_group, name)

    @cached_property
    def _points(self) -> Identity:
        return Identity(self.variant.point_problem(self.variant.asset), self.settings)

    @cached_property
    def _warm_start_group(self) -> str:
        asset = self.variant.asset
        if isinstance(asset, Ldes):
            asset = replace(asset, duration_h=1, efficiency=1)
        return self._points.name(asset)

    def _job(self, kind: type[_Job], identity: Identity, asset: Asset | None, group: str) -> _Job:
        recipe = Recipe(self.number, asset, self.largest_gw, self.drawn)
        name = WAITING * self.variant.is_waiting + identity.name(asset)
        return kind(name, recipe, group, digest([group, identity.dispatch(asset)]))


class Sources:
    def __init__(self, settings: Settings, largest_gw: float) -> None:
        self._settings, self._largest_gw = settings, largest_gw
        self._known: dict[Variant, Source] = {}
        self.variants: list[Variant] = []

    def of(self, variant: Variant) -> Source:
        if variant not in self._known:
            number = len(self.variants)
            self._known[variant] = Source(number, variant, self._settings, self._largest_gw)
            self.variants.append(variant)
        return self._known[variant]

    def problem(self, job: Job) -> Problem:
        return job.recipe.problem(self.variants[job.recipe.source])
