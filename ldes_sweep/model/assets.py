"""What a sweep adds to the system, and values."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

from .system import LDES, Store, System


@dataclass(frozen=True)
class Asset(ABC):
    """Decisions that are fixed along a direction, at so much power.

    The methods know no more of it than this. `formulation/asset.py` ties each kind to the system.
    """

    power_mw: float

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def direction(self) -> dict[str, float]:
        """The size of each given variable, by its Pyomo name, for one MW."""

    @abstractmethod
    def free_places(self, system: System) -> int:
        """Among how many places the model shares its power."""

    def at(self, power_mw: float) -> Self:
        return replace(self, power_mw=power_mw)

    def sites(self, system: System) -> tuple[Store, ...]:
        """The stores that it adds to the system."""
        return ()

    def for_sample(self, share_of_days: float) -> Self:
        """What stands for it when only this share of the days is modelled."""
        return self


@dataclass(frozen=True)
class Ldes(Asset):
    """A long-duration store that the scenario describes."""

    duration_h: float
    efficiency: float
    fixed_om_per_mw_yr: float = 0.0
    self_discharge_per_h: float = 0.0
    charge_ratio: float = 1.0
    variable_cost_per_mwh: float = 0.0
    charge_variable_cost_per_mwh: float = 0.0
    zones: tuple[str, ...] = ()
    """Where it may stand; anywhere if there are none."""
    shares: tuple[float, ...] = ()
    """Of its power in each of those zones; at least cost if there are none."""

    @property
    def name(self) -> str:
        return LDES

    @property
    def direction(self) -> dict[str, float]:
        return {"ldes_power_mw": 1.0, "ldes_energy_mwh": self.duration_h}

    def free_places(self, system: System) -> int:
        return 0 if self.shares else len(self.sites(system))

    def for_sample(self, share_of_days: float) -> Self:
        return replace(self, duration_h=self.duration_h * share_of_days)

    def sites(self, system: System) -> tuple[Store, ...]:
        """The whole of it as a store, for each place where some of it may stand."""
        traits = {k: v for k, v in vars(self).items() if k not in ("zones", "shares")}
        zones = self.zones or tuple(zone.name for zone in system.zones) or ("",)
        return tuple(Store(LDES, LDES, "existing", zone=zone, **traits) for zone in zones)
