"""What a sweep adds to the system, and values."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Self, TypeVar

from .components import COLUMNS, Sized
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .policy import Policy
from .spec import NONNEGATIVE, POSITIVE, Spec
from .system import LDES, System

NOTHING = ""
"""The name of no asset. No unit can have it."""
_Unit = TypeVar("_Unit", Generator, Store, Line)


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

    @abstractmethod
    def has(self, unit: Sized) -> bool:
        """Whether what is new of that unit or line is a part of it."""

    def at(self, power_mw: float) -> Self:
        return replace(self, power_mw=power_mw)

    def hours(self, system: System) -> float | None:
        """Its energy over its power, if it is a store and that is fixed."""
        return None

    def own_cost_per_mw_yr(self, system: System) -> float | None:
        """The investment cost that the case gives it, if that is one figure."""
        return None

    def free_of_charge(self, system: System) -> System:
        """Without its investment cost."""
        return system

    def limited(self, policy: Policy, most_mw: float) -> Policy:
        """With room for this much of it, whatever the policy allows."""
        return policy

    def sites(self, system: System) -> tuple[Store, ...]:
        """The stores that it adds to the system."""
        return ()

    @abstractmethod
    def shortened(self, system: System, share_of_days: float) -> tuple[System, Self]:
        """For a sample of the days, in which a long store must hold that much less."""


@dataclass(frozen=True)
class Ldes(Asset):
    """A long-duration store that the scenario describes."""

    duration_h: float
    efficiency: float
    fixed_om_per_mw_yr: Annotated[float, COLUMNS["fixed_om_per_mw_yr"]] = 0.0
    self_discharge_per_h: Annotated[float, COLUMNS["self_discharge_per_h"]] = 0.0
    charge_ratio: Annotated[float, Spec("Charging power over discharging power", "", POSITIVE)] = (
        1.0
    )
    variable_cost_per_mwh: Annotated[float, Spec("On what is discharged", "$/MWh", NONNEGATIVE)] = (
        0.0
    )
    charge_variable_cost_per_mwh: Annotated[
        float, Spec("On what is drawn", "$/MWh", NONNEGATIVE)
    ] = 0.0
    zones: tuple[str, ...] = ()
    """Where it may stand; in any electric zone if there are none."""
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

    def has(self, unit: Sized) -> bool:
        return unit.technology == LDES

    def hours(self, system: System) -> float:
        return self.duration_h

    def shortened(self, system: System, share_of_days: float) -> tuple[System, Self]:
        return system, replace(self, duration_h=self.duration_h * share_of_days)

    def sites(self, system: System) -> tuple[Store, ...]:
        """The whole of it as a store, for each place where some of it may stand."""
        traits = {k: v for k, v in vars(self).items() if k not in ("zones", "shares")}
        zones = self.zones or system.electric_zones or ("",)
        return tuple(Store(LDES, LDES, "existing", zone=zone, **traits) for zone in zones)


@dataclass(frozen=True)
class Valued(Asset):
    """New capacity of the case's own candidates or lines, placed among them at least cost."""

    names: tuple[str, ...]

    @property
    def name(self) -> str:
        return "+".join(self.names)

    @property
    def direction(self) -> dict[str, float]:
        return {"valued_power_mw": 1.0}

    def free_places(self, system: System) -> int:
        return len(self.names) if len(self.names) > 1 else 0

    def has(self, unit: Sized) -> bool:
        return unit.name in self.names

    def units(self, system: System) -> list[Sized]:
        return [unit for unit in system.equipment if unit.name in self.names]

    def hours(self, system: System) -> float | None:
        return _common(unit.fixed_duration_h for unit in self.units(system))

    def own_cost_per_mw_yr(self, system: System) -> float | None:
        return _common(unit.investment_per_mw_yr for unit in self.units(system))

    def shortened(self, system: System, share_of_days: float) -> tuple[System, Self]:
        stores = tuple(
            replace(store, duration_h=store.duration_h * share_of_days)
            if store.name in self.names and store.duration_h > 24
            else store
            for store in system.stores
        )
        return replace(system, stores=stores), self

    def free_of_charge(self, system: System) -> System:
        def free(units: tuple[_Unit, ...]) -> tuple[_Unit, ...]:
            return tuple(u.free_of_charge() if u.name in self.names else u for u in units)

        return replace(
            system,
            generators=free(system.generators),
            stores=free(system.stores),
            lines=free(system.lines),
        )

    def limited(self, policy: Policy, most_mw: float) -> Policy:
        return replace(policy, own_limits_mw=dict.fromkeys(self.names, most_mw))


@dataclass(frozen=True)
class Nothing(Asset):
    """Stands for the asset of a least-cost plan or a portfolio, which has one point, at 0 GW."""

    @property
    def name(self) -> str:
        return NOTHING

    @property
    def direction(self) -> dict[str, float]:
        return {}

    def free_places(self, system: System) -> int:
        return 0

    def has(self, unit: Sized) -> bool:
        return False

    def shortened(self, system: System, share_of_days: float) -> tuple[System, Self]:
        return system, self


def _common(values: Iterable[float | None]) -> float | None:
    first, *others = values
    return first if all(other == first for other in others) else None
