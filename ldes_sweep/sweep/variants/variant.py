"""One variant of a scenario: a system, and all that is asked of it."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.assets import Asset, Ldes
from ...model.economics import KW_PER_MW, Finance
from ...model.essentials import essential
from ...model.policy import Policy
from ...model.problem import Problem, point_problem
from ...model.system import System

Times: TypeAlias = NDArray[np.datetime64]

CASE = "case"
"""The name of the target that is a valued unit's own investment cost."""


@dataclass(frozen=True)
class Target:
    """An overnight price, of power and of energy."""

    name: str | None
    usd_per_kw: float
    usd_per_kwh: float = 0.0

    def at(self, duration_h: float | None) -> float:
        return self.usd_per_kw + (duration_h or 0) * self.usd_per_kwh


@dataclass(frozen=True)
class Grid:
    power_gw: tuple[float, ...]
    assets: tuple[Asset, ...]
    """One for each curve, at no power. They differ only in an LDES's duration and efficiency."""

    def axis(self, name: str) -> tuple[float, ...]:
        """Empty for the duration and efficiency of anything but LDES."""
        if name == "power_gw":
            return self.power_gw
        return tuple(sorted({getattr(a, name) for a in self.assets if isinstance(a, Ldes)}))

    @property
    def size(self) -> int:
        return len(self.power_gw) * len(self.assets)


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    system: System
    policy: Policy
    baseline_policy: Policy
    grid: Grid
    finance: Finance
    given_targets: tuple[Target, ...]
    family: str
    """The entry in the scenario that it comes from, with others if that has lists or years."""
    changes: str
    edits: str
    """Its `set` and `scale` in words."""
    hourly: str | None
    year: int | None
    times: Times | None
    skipped_h: float
    """Of the hourly table, or of its year, before the first step."""
    is_unchanged: bool
    """Whether its entry changes nothing, or only scales by 1."""
    years: tuple[int, ...]
    """Those of its series, each by the calendar year in which it begins; from 1 without dates."""
    resample_h: float | None

    @property
    def asset(self) -> Asset:
        """The first curve's."""
        return self.grid.assets[0]

    @property
    def start(self) -> datetime | None:
        return None if self.times is None else self.times[0].item()

    @property
    def targets(self) -> tuple[Target, ...]:
        if not (cost_per_mw_yr := self.asset.own_cost_per_mw_yr(self.system)):
            return self.given_targets
        own = Target(CASE, cost_per_mw_yr / KW_PER_MW * self.finance.annuity_factor)
        return *self.given_targets, own

    def baseline_problem(self) -> Problem:
        return essential(Problem(self.system, self.asset.limited(self.baseline_policy, 0)))

    def point_problem(self, asset: Asset, largest_mw: float = 0.0) -> Problem:
        return essential(point_problem(self.system, self.policy, asset, largest_mw))
