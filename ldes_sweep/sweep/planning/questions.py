"""What a variant, or one of its draws, asks of a curve."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from ...model.economics import KW_PER_GW, MW_PER_GW, Finance
from ...model.search import Search
from ...model.verdict import Sample
from ..variants.powers import NONE, Powers
from ..variants.variant import Target, Variant
from .jobs import CurveJob
from .sources import Source

_RESOLUTION_GW = 0.005


@dataclass(frozen=True, slots=True)
class Terms:
    """All that turns costs into answers. None of it needs a solve."""

    finance: Finance
    targets: tuple[Target, ...]
    hours: float | None
    resolution_gw: float

    def search(self, baseline: Sample, tolerance: float) -> Search:
        per_gw_yr = KW_PER_GW / self.finance.annuity_factor
        prices = [target.at(self.hours) * per_gw_yr for target in self.targets]
        return Search(baseline, prices, tolerance, self.resolution_gw)


@dataclass(frozen=True, eq=False, slots=True)
class Question:
    """Those that differ only in their terms or their baselines share a curve."""

    variant: Variant
    """The base run's, also for a draw."""
    curve: CurveJob
    baseline_id: str
    terms: Terms
    hourly: Powers = NONE
    replayed: Powers = NONE
    credited: Powers = NONE
    passed_on: Powers = NONE
    """Those whose fleets later variants start with."""
    draw: int = 0
    """From 1, and 0 for the base run."""
    beside: CurveJob | None = None
    """For a portfolio, the curve whose point at 0 GW is the system with none of it."""

    @property
    def held(self) -> Powers:
        return self.replayed | self.credited | self.passed_on

    @property
    def grid_gw(self) -> tuple[float, ...]:
        return self.variant.grid.power_gw

    def is_on_grid(self, power_gw: float) -> bool:
        place = bisect_left(self.grid_gw, power_gw)
        return self.grid_gw[place : place + 1] == (power_gw,)


def beside(source: Source) -> CurveJob | None:
    if not source.variant.members:
        return None
    first = source.variant.of_baseline
    return replace(source, variant=first).curve(first.asset)


def terms_of(variant: Variant) -> list[Terms]:
    """For each of its curves."""
    system, targets = variant.system, variant.targets
    resolution_gw = min(_RESOLUTION_GW, 1e-3 * system.size_mw / MW_PER_GW)
    return [
        Terms(variant.finance, targets, a.hours(system), resolution_gw) for a in variant.grid.assets
    ]
