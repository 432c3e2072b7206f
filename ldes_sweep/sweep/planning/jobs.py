"""The kinds of job that workers solve, and the recipe that makes a job's problem."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ...model.adequacy.bare_fleet import for_adequacy
from ...model.adequacy.measures import PlanPrices
from ...model.adequacy.outages import Histories
from ...model.assets import Asset, Ldes, Nothing
from ...model.economics import MW_PER_GW
from ...model.essentials import essential
from ...model.fleet import Fleet
from ...model.problem import Problem
from ..variants.drawn import Drawn, with_values
from ..variants.variant import Variant


@dataclass(frozen=True, slots=True)
class Recipe:
    """How a worker makes a problem from a variant, which alone is large."""

    source: int
    """That variant's place in the plan's sources."""
    asset: Asset | None
    """None for a baseline."""
    largest_gw: float = 0.0
    drawn: Drawn = ()
    fleet: Fleet | None = None

    def problem(self, source: Variant) -> Problem:
        variant = with_values(source, self.drawn)
        if self.asset is None:
            problem = variant.baseline_problem()
        else:
            problem = variant.point_problem(self.asset, self.largest_gw * MW_PER_GW)
        return essential(self.fleet.held(problem)) if self.fleet else problem

    def adequacy_problem(self, source: Variant) -> Problem:
        """Its fleet with its outage rates, and with the plants that it has none of."""
        assert self.fleet is not None
        whole = (source if self.asset else source.of_baseline).whole
        policy = whole.policy if self.asset else whole.baseline_policy
        return for_adequacy(self.fleet.held(Problem(whole.system, policy, self.asset)))


@dataclass(frozen=True, slots=True, eq=False)
class Job(ABC):
    """Jobs of one problem are equal, so a draw that changes nothing is its base run's job."""

    id: str
    """The name of its problem."""
    recipe: Recipe
    warm_start_group: str
    """Jobs that share this have one method, and each other's optima are good guesses."""
    structure: str
    """Those that share this have one dispatch, and each other's cuts hold for them."""

    is_of_base_run: ClassVar[bool] = True
    """Only those keep their tables, and may keep their hours and be replayed."""
    is_trial: ClassVar[bool] = False
    """Then it is more than one cost minimisation, and has no use for a warm solver."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and other.id == self.id

    def __hash__(self) -> int:
        return hash(self.id)

    def part(self, power_gw: float) -> str:
        """What a solve is stored under. Any job but a curve has one solve, at 0 GW."""
        return self.id

    @property
    def sources(self) -> tuple[int, ...]:
        """The places of all variants that it needs."""
        return (self.recipe.source,)

    @abstractmethod
    def label(self, power_gw: float) -> str: ...


class CurveJob(Job):
    """One problem, at any power of its asset."""

    __slots__ = ()

    @property
    def asset(self) -> Asset:
        assert self.recipe.asset is not None
        return self.recipe.asset

    def part(self, power_gw: float) -> str:
        return f"{self.id}_{power_gw!r}"

    def label(self, power_gw: float) -> str:
        if isinstance(self.asset, Nothing):
            return "a least-cost fleet"
        design = f"{self.asset.duration_h:g} h" if isinstance(self.asset, Ldes) else self.asset.name
        return f"{power_gw:g} GW, {design}"


class DrawnCurveJob(CurveJob):
    __slots__ = ()
    is_of_base_run = False

    def label(self, power_gw: float) -> str:
        return f"{super().label(power_gw)} in a draw"


class BaselineJob(Job):
    __slots__ = ()

    def label(self, power_gw: float) -> str:
        return "a baseline"


class DrawnBaselineJob(BaselineJob):
    __slots__ = ()
    is_of_base_run = False

    def label(self, power_gw: float) -> str:
        return "a draw's baseline"


class ReplayJob(Job):
    """A fixed fleet, dispatched through one weather."""

    __slots__ = ()
    is_of_base_run = False

    def label(self, power_gw: float) -> str:
        return "a replay"


@dataclass(frozen=True, slots=True, eq=False)
class ForesightJob(ReplayJob):
    """The same, and then with limited foresight at each fill level."""

    is_trial = True

    foresight_h: float
    prices: PlanPrices
    fill_levels: tuple[float, ...]

    def label(self, power_gw: float) -> str:
        return "a replay with limited foresight"


@dataclass(frozen=True, slots=True, eq=False)
class OutageJob(ReplayJob):
    """A fixed fleet in one weather, under some histories of outages."""

    is_trial = True

    histories: Histories

    def label(self, power_gw: float) -> str:
        return f"{len(self.histories.samples)} histories of outages"


@dataclass(frozen=True, slots=True, eq=False)
class CapabilityJob(ReplayJob):
    """The load that a fixed fleet carries, over several years."""

    is_trial = True

    years: tuple[tuple[int, Histories | None], ...]
    """Each one's place among the sources."""
    unserved_share: float

    @property
    def sources(self) -> tuple[int, ...]:
        return tuple(source for source, _ in self.years)

    def label(self, power_gw: float) -> str:
        return "a capacity credit"


class Step(NamedTuple):
    job: Job
    power_gw: float
