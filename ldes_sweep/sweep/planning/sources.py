"""The variants that all problems are made from, each with the digests of its two models."""

from dataclasses import dataclass

from ...model.assets import Asset, Ldes
from ...model.problem import Problem
from ...model.settings import Settings
from ..inputs.scenario.variant import Variant
from .curves import Curve, Recipe, baseline_problem, design_of
from .identity import asset_content, digest, input_digests, policy_content


@dataclass(frozen=True, eq=False)
class Source:
    number: int
    variant: Variant
    largest_gw: float
    digests: dict[str, object]
    problem_id: str
    baseline_id: str

    def baseline(self) -> Curve:
        name = self.baseline_id
        return Curve(name, Recipe(self.number, None), name, name, is_plain=True)

    def curve(self, asset: Asset) -> Curve:
        name, design = self.problem_id, design_of(asset)
        recipe = Recipe(self.number, asset, self.largest_gw)
        return Curve(
            digest([name, *design]), recipe, name, digest([name, design[1:]]), is_plain=True
        )


class Sources:
    def __init__(self, settings: Settings, largest_gw: float) -> None:
        self._settings, self._largest_gw = settings, largest_gw
        self._known: dict[Variant, Source] = {}
        self.variants: list[Variant] = []

    def of(self, variant: Variant) -> Source:
        if variant not in self._known:
            asset, settings = variant.asset, self._settings
            problem = Problem(asset.free_of_charge(variant.system), variant.policy)
            digests = input_digests(problem, settings) | {
                "baseline": policy_content(variant.baseline_policy),
                **{f"{swept_key(asset)}.{name}": v for name, v in asset_content(asset).items()},
            }
            ids = digest(digests), digest(input_digests(baseline_problem(variant), settings))
            self._known[variant] = Source(
                len(self.variants), variant, self._largest_gw, digests, *ids
            )
            self.variants.append(variant)
        return self._known[variant]

    def problem(self, curve: Curve) -> Problem:
        return curve.recipe.problem(self.variants[curve.recipe.source])


def swept_key(asset: Asset) -> str:
    """The scenario's key that describes it."""
    return "ldes" if isinstance(asset, Ldes) else "value"
