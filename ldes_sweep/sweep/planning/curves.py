"""What is solved: a curve of one problem at any power, and the recipe that makes that problem."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.assets import Asset, Ldes
from ...model.economics import MW_PER_GW
from ...model.essentials import essential
from ...model.fleet import Fleet
from ...model.problem import Problem
from ..inputs.scenario.drawn import Drawn, with_values
from ..inputs.scenario.variant import Variant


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


@dataclass(frozen=True, slots=True)
class Curve:
    """Its id is the name of its problem. A baseline or a replay is a curve with one point, at 0."""

    id: str
    recipe: Recipe = field(compare=False)
    warm_start_group: str = field(compare=False)
    """Curves that share this have one method, and each other's optima are good guesses."""
    structure: str = field(compare=False)
    """Those that share this have one dispatch, and each other's cuts hold for them."""
    is_base: bool = field(compare=False)
    """Of a draw or a replay, only the totals are kept."""

    @property
    def asset(self) -> Asset | None:
        return None if self.recipe.fleet else self.recipe.asset

    def part(self, power_gw: float) -> str:
        return f"{self.id}_{power_gw!r}" if self.asset else self.id

    def label(self, power_gw: float) -> str:
        if not self.asset:
            return "a replay" if self.recipe.fleet else "a draw's baseline"
        design = f"{self.asset.duration_h:g} h" if isinstance(self.asset, Ldes) else self.asset.name
        return f"{power_gw:g} GW, {design}" + " in a draw" * (not self.is_base)


class Step(NamedTuple):
    curve: Curve
    power_gw: float


def design_of(asset: Asset) -> list[float]:
    """What tells the curves of one variant apart: an LDES's duration and efficiency."""
    return [asset.duration_h, asset.efficiency] if isinstance(asset, Ldes) else []
