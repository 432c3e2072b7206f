"""The data of one power system, and of what may be built and retired in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer]
Mask: TypeAlias = NDArray[np.bool_]
Hourly: TypeAlias = float | str
"""A constant, or the name of one of the system's hourly series."""

HOURS_PER_YEAR = 8760
HOURS_PER_LEAP_YEAR = 8784
LDES = "ldes"
"""Name and technology of the long-duration store in models and results."""
SYSTEM = "system"
"""Name and technology, in results, of what belongs to no unit."""


@dataclass(frozen=True)
class Generator:
    """One row of generators.csv."""

    name: str
    technology: str
    kind: Literal["firm", "renewable"]
    status: Literal["existing", "candidate"]
    capacity_mw: float
    zone: str = ""
    profile: str | None = None
    variable_cost_per_mwh: Hourly = 0.0
    reserve_cost_per_mwh: Hourly = 0.0
    fixed_om_per_mw_yr: float = 0.0
    invest_cost_per_mw_yr: float = 0.0
    reserve_factor: float = 0.0
    ramp_up: float = 1.0
    ramp_down: float = 1.0

    @property
    def availability(self) -> Hourly:
        return self.profile or 1.0

    @property
    def initial_mw(self) -> float:
        return self.capacity_mw if self.status == "existing" else 0.0

    @property
    def has_ramp_limit(self) -> bool:
        """A limit of the whole capacity or more never binds."""
        return self.kind == "firm" and min(self.ramp_up, self.ramp_down) < 1

    @property
    def can_retire(self) -> bool:
        return self.kind == "firm" and self.status == "existing"


@dataclass(frozen=True)
class Store:
    """One row of storage.csv."""

    name: str
    technology: str
    status: Literal["existing", "candidate"]
    power_mw: float
    duration_h: float
    efficiency: float
    zone: str = ""
    min_soc_mwh: float = 0.0
    fixed_om_per_mw_yr: float = 0.0
    initial_power_mw: float = 0.0
    power_cost_per_mw_yr: float = 0.0
    energy_cost_per_mwh_yr: float = 0.0

    @property
    def initial_mw(self) -> float:
        return self.power_mw if self.status == "existing" else self.initial_power_mw


@dataclass(frozen=True, eq=False)
class System:
    """A one-node power system, hour by hour."""

    name: str
    demand_mw: Floats
    generators: tuple[Generator, ...]
    imbalance_cost_per_mwh: float
    reserve_shortage_cost_per_mwh: float
    reserve_fraction: float
    stores: tuple[Store, ...] = ()
    series: Mapping[str, Floats] = field(default_factory=dict)
    note: str = ""

    @property
    def steps(self) -> int:
        return len(self.demand_mw)

    @property
    def hour_weight(self) -> float:
        """How many times a year each modelled hour counts."""
        return 1.0 if self.steps == HOURS_PER_LEAP_YEAR else HOURS_PER_YEAR / self.steps

    @property
    def size_mw(self) -> float:
        """A typical power, by which solvers scale their numbers."""
        return float(np.abs(self.demand_mw).max()) or 1.0

    def values(self, quantity: Hourly) -> Floats:
        if isinstance(quantity, str):
            return self.series[quantity]
        return np.full(self.steps, float(quantity))


@dataclass(frozen=True)
class Policy:
    """The limits of equations (17), (30) and (36). The default builds and retires nothing."""

    retire: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Least and most share retired, by technology."""
    build: frozenset[str] = frozenset()
    """Which candidates may be built: any of firm, renewable, storage."""

    def build_limit_mw(self, unit: Generator | Store) -> float:
        if unit.status != "candidate":
            return 0.0
        if isinstance(unit, Store):
            return unit.power_mw if "storage" in self.build else 0.0
        return unit.capacity_mw if unit.kind in self.build else 0.0

    def retire_limits_mw(self, unit: Generator) -> tuple[float, float]:
        least, most = self.retire.get(unit.technology, (0, 0)) if unit.can_retire else (0, 0)
        return least * unit.capacity_mw, most * unit.capacity_mw

    def largest_mw(self, unit: Generator | Store) -> float:
        retired_mw = self.retire_limits_mw(unit)[0] if isinstance(unit, Generator) else 0.0
        return unit.initial_mw + self.build_limit_mw(unit) - retired_mw


@dataclass(frozen=True)
class Ldes:
    """The long-duration store that is added to the system."""

    power_mw: float
    duration_h: float
    efficiency: float
    fixed_om_per_mw_yr: float = 0.0

    @property
    def energy_mwh(self) -> float:
        return self.power_mw * self.duration_h


@dataclass(frozen=True, eq=False)
class Problem:
    """One cost minimisation: the baseline if there is no LDES, otherwise a point of a sweep."""

    system: System
    policy: Policy = field(default_factory=Policy)
    ldes: Ldes | None = None
