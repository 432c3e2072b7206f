"""One cost minimisation."""

from dataclasses import dataclass, field, replace

from .assets import Asset, Ldes
from .policy import Policy
from .system import System


@dataclass(frozen=True, eq=False)
class Problem:
    """One cost minimisation: the baseline if there is no asset, otherwise a point of a sweep."""

    system: System
    policy: Policy = field(default_factory=Policy)
    asset: Asset | None = None

    @property
    def ldes(self) -> Ldes | None:
        return self.asset if isinstance(self.asset, Ldes) else None

    @property
    def power_mw(self) -> float:
        return self.asset.power_mw if self.asset else 0.0

    def at(self, power_mw: float) -> "Problem":
        """Another point of the same curve."""
        return replace(self, asset=self.asset and self.asset.at(power_mw))
