"""A store of electricity or of another carrier."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

from ..spec import ANY, EFFICIENCY, LIMIT, LOSS, NONNEGATIVE, SHARE, Form, Spec
from .component import Decided, Equipment, Faults, Port, Price
from .shared import (
    FIXED_OM,
    NAME,
    SIZE,
    STATUS,
    TECHNOLOGY,
    USUAL_FIXED_OM,
    ZONE,
    Hourly,
    investment,
)

_LEAST_POWER_MW = 1e-9
"""A store's other sizes are written as multiples of its power, which may have been chosen as 0."""


@dataclass(frozen=True)
class Store(Equipment):
    """One row of storage.csv."""

    home = "stores"
    table = "storage"
    kind = "storage"
    built_family = "store_built_mw"
    flow_families = "discharge_mw", "charge_mw"
    cost_columns = "power_mw", "power_cost_per_mw_yr"

    name: Annotated[str, NAME]
    technology: Annotated[str, TECHNOLOGY]
    status: Annotated[Literal["existing", "candidate"], STATUS]
    power_mw: Annotated[float, Spec(SIZE, "MW", LIMIT, label="power")]
    duration_h: Annotated[float, Spec("Energy over power", "h", NONNEGATIVE, label="duration")]
    efficiency: Annotated[
        float, Spec("Round trip", "", EFFICIENCY, default=1.0, blank="required if it can charge")
    ]
    zone: Annotated[str, ZONE] = ""
    min_soc_mwh: Annotated[
        float,
        Spec(
            "Its least charge; at most the energy that it has before anything is built",
            "MWh",
            NONNEGATIVE,
            label="least charge",
        ),
    ] = 0.0
    fixed_om_per_mw_yr: Annotated[float, FIXED_OM] = 0.0
    initial_power_mw: Annotated[
        float, Spec("What a candidate starts with", "MW", NONNEGATIVE, label="initial power")
    ] = 0.0
    power_cost_per_mw_yr: Annotated[
        float, investment("power", "MW", "0; a candidate needs some cost")
    ] = 0.0
    energy_cost_per_mwh_yr: Annotated[float, investment("energy", "MWh", "")] = 0.0
    self_discharge_per_h: Annotated[
        float, Spec("The share of its charge that it loses in an hour", "", LOSS)
    ] = 0.0
    charge_ratio: Annotated[
        float, Spec("Charging power over discharging power; 0 for a reservoir", "", NONNEGATIVE)
    ] = 1.0
    inflow: Annotated[
        str | None,
        Spec("As it could be delivered. Any of it may be spilled", "MW", NONNEGATIVE, Form.SERIES),
    ] = None
    variable_cost_per_mwh: Annotated[
        Hourly, Spec("On what is discharged", "$/MWh", ANY, label="running cost")
    ] = 0.0
    charge_variable_cost_per_mwh: Annotated[
        Hourly, Spec("On what is drawn", "$/MWh", ANY, label="charging cost")
    ] = 0.0
    max_duration_h: Annotated[
        float | None,
        Spec(
            "A candidate's duration is chosen between `duration_h`, which may then be 0, and this",
            "h",
            LIMIT,
            blank="`duration_h`",
            label="longest duration",
        ),
    ] = None
    charge_power_cost_per_mw_yr: Annotated[
        float | None,
        investment(
            "charging", "MW", "charging is not chosen, but set by `charge_ratio`", NONNEGATIVE
        ),
    ] = None
    initial_soc_mwh: Annotated[
        float | None,
        Spec(
            "Its charge before the first step. It may then end with any",
            "MWh",
            NONNEGATIVE,
            blank="cyclic: it ends as it starts",
            label="first charge",
        ),
    ] = None
    min_fill: Annotated[
        Hourly,
        Spec(
            "The least share of its energy that it holds after each step",
            "",
            SHARE,
            label="least fill",
        ),
    ] = 0.0
    max_fill: Annotated[Hourly, Spec("The most", "", SHARE, label="most fill")] = 1.0
    spill_cost_per_mwh: Annotated[
        Hourly, Spec("On inflow that is spilled", "$/MWh", ANY, label="spill cost")
    ] = 0.0
    reserve_factor: Annotated[
        float, Spec("The share of its power that may hold reserve", "", SHARE)
    ] = 1.0

    @property
    def ports(self) -> tuple[Port, ...]:
        return (Port(self.zone, 1),)

    @property
    def pays_for_spill(self) -> bool:
        """Then its inflow has a cost even where it has no size."""
        return bool(self.inflow and self.spill_cost_per_mwh)

    @property
    def has_steady_floor(self) -> bool:
        """Then it can keep within its bounds by doing nothing."""
        is_hourly = isinstance(self.min_fill, str) or isinstance(self.max_fill, str)
        return not (is_hourly or self.self_discharge_per_h or self.initial_soc_mwh is not None)

    @property
    def has_plain_cycle(self) -> bool:
        """Then it has no use for more energy than it can discharge."""
        is_bounded = self.min_fill or self.max_fill != 1 or self.spill_cost_per_mwh
        return not (is_bounded or self.self_discharge_per_h or self.initial_soc_mwh is not None)

    @property
    def chooses_energy(self) -> bool:
        return self.status == "candidate" and (self.max_duration_h or 0) > self.duration_h

    @property
    def has_free_energy(self) -> bool:
        return self.chooses_energy and self.energy_cost_per_mwh_yr == 0

    @property
    def chooses_charge_power(self) -> bool:
        return self.status == "candidate" and self.charge_power_cost_per_mw_yr is not None

    @property
    def initial_mw(self) -> float:
        return self.power_mw if self.status == "existing" else self.initial_power_mw

    @property
    def build_word(self) -> str:
        return self.kind

    @property
    def fixed_duration_h(self) -> float | None:
        return None if self.chooses_energy else self.duration_h

    @property
    def investment_per_mw_yr(self) -> float:
        return (
            self.power_cost_per_mw_yr + (self.fixed_duration_h or 0) * self.energy_cost_per_mwh_yr
        )

    @property
    def shaped_by_costs(self) -> tuple[bool, ...]:
        return self.chooses_charge_power, self.has_free_energy

    def free_of_charge(self) -> Self:
        free = super().free_of_charge()
        return free if self.chooses_energy else free.with_columns(energy_cost_per_mwh_yr=0.0)

    def standing(self, power_mw: float, energy_mwh: float, charge_mw: float) -> Self:
        """As an existing store of those sizes."""
        power_mw = max(power_mw, _LEAST_POWER_MW)
        return replace(
            self,
            status="existing",
            power_mw=power_mw,
            duration_h=max(energy_mwh, self.min_soc_mwh) / power_mw,
            charge_ratio=charge_mw / power_mw,
            initial_power_mw=0.0,
            max_duration_h=None,
            charge_power_cost_per_mw_yr=None,
        )

    def emptied(self) -> Self:
        return replace(self, power_mw=0.0, initial_power_mw=0.0, min_soc_mwh=0.0)

    def after_building(
        self, power_mw: float, energy_mwh: float, charge_mw: float
    ) -> tuple[Self, Self | None]:
        left = self.with_room(self.build_limit_mw - power_mw)
        usual = (self.duration_h, energy_mwh), (self.charge_ratio, charge_mw)
        if self.build_limit_mw and all(math.isclose(r * power_mw, size) for r, size in usual):
            return replace(left, initial_power_mw=self.initial_mw + power_mw), None
        # An inflow and a first charge are there once, and go with the part that is sure to stand.
        first_mwh = 0.0 if self.initial_soc_mwh is not None else None
        none: dict[str, Any] = {"inflow": None, "initial_soc_mwh": first_mwh, "min_soc_mwh": 0.0}
        if self.initial_mw:
            return left, replace(self, **none).standing(power_mw, energy_mwh, charge_mw)
        return replace(left, **none), self.standing(power_mw, energy_mwh, charge_mw)

    def new_mwh(self, decided: Decided) -> Any:
        """Equation (16): new energy is new power times the duration, unless it is chosen apart."""
        if self.chooses_energy:
            return decided("store_built_mwh", self.name)
        return self.duration_h * self.new_mw(decided)

    def size_mwh(self, decided: Decided) -> Any:
        return self.duration_h * self.initial_mw + self.new_mwh(decided)

    def charge_power_mw(self, decided: Decided) -> Any:
        if self.chooses_charge_power:
            return self.charge_ratio * self.initial_mw + decided("store_built_charge_mw", self.name)
        return self.charge_ratio * self.size_mw(decided)

    def fixed_costs(self, decided: Decided) -> Iterator[tuple[str, Any]]:
        yield from super().fixed_costs(decided)
        if self.chooses_energy:
            yield "investment", self.energy_cost_per_mwh_yr * self.new_mwh(decided)
        if self.chooses_charge_power:
            charger_mw = decided("store_built_charge_mw", self.name)
            yield "investment", self.charge_power_cost_per_mw_yr * charger_mw

    @property
    def quantities(self) -> tuple[str, ...]:
        return *super().quantities, "storage_mwh", "charge_mwh"

    def size(self, quantity: str, decided: Decided) -> Any:
        return (
            self.size_mwh(decided) if quantity == "storage_mwh" else super().size(quantity, decided)
        )

    def rates(self, quantity: str) -> dict[str, float]:
        return {"charge_mw" if quantity == "charge_mwh" else "discharge_mw": 1.0}

    def rating_mw(self, family: str, decided: Decided) -> Any:
        return self.charge_power_mw(decided) if family == "charge_mw" else self.size_mw(decided)

    def running_costs(self, co2_price_per_t: float) -> Iterator[Price]:
        if self.variable_cost_per_mwh or self.charge_variable_cost_per_mwh:
            yield Price("variable", "discharge_mw", self.variable_cost_per_mwh)
            yield Price("variable", "charge_mw", self.charge_variable_cost_per_mwh)
        if self.pays_for_spill:
            yield Price("variable", "spill_mw", self.spill_cost_per_mwh)

    def usual_costs(self) -> dict[str, tuple[float, float]]:
        """A cavern's energy really is cheap, and a fuel cell's power dear."""
        times, least_per_mwh_yr = (4, 0) if self.chooses_energy else (1, 400)
        return {
            "fixed_om_per_mw_yr": (USUAL_FIXED_OM[0], times * USUAL_FIXED_OM[1]),
            "power_cost_per_mw_yr": (1_500, times * 150_000),
            "energy_cost_per_mwh_yr": (least_per_mwh_yr, 90_000),
        }

    def missing(self, blank: Collection[str]) -> Faults:
        costs = {"power_cost_per_mw_yr", "energy_cost_per_mwh_yr", "charge_power_cost_per_mw_yr"}
        if self.status == "candidate" and costs.issubset(blank):
            yield "power_cost_per_mw_yr", "a candidate needs this or energy_cost_per_mwh_yr"
        if "efficiency" in blank and (self.charge_ratio or self.chooses_charge_power):
            yield "efficiency", "is required, except of a store that cannot charge"

    def faults(self) -> Faults:
        if self.status == "existing":
            if self.power_mw == math.inf:
                yield "power_mw", "is inf, which only a candidate's build limit may be"
            unchanged = {
                "initial_power_mw": (0, self.power_mw),
                "max_duration_h": (None, self.duration_h),
                "charge_power_cost_per_mw_yr": (None, 0),
            }
            for column, harmless in unchanged.items():
                if (value := getattr(self, column)) not in harmless:
                    yield column, f"is {value:g}, but is only for candidates"
        if self.max_duration_h is not None and self.max_duration_h < self.duration_h:
            yield (
                "max_duration_h",
                f"{self.max_duration_h:g} is below duration_h, {self.duration_h:g}",
            )
        elif self.duration_h == 0 and not self.chooses_energy:
            yield "duration_h", "must be above 0, except on a candidate with a max_duration_h"
        if self.min_soc_mwh > (energy_mwh := self.initial_mw * self.duration_h):
            power = "power_mw" if self.status == "existing" else "initial_power_mw"
            limit = f"{energy_mwh:g} MWh ({power} x duration_h)"
            yield "min_soc_mwh", f"{self.min_soc_mwh:g} is above the store's capacity of {limit}"
        least, most = self.min_fill, self.max_fill
        if not (isinstance(least, str) or isinstance(most, str)) and least > most:
            yield "min_fill", f"{least:g} is above max_fill, {most:g}"
        if self.build_limit_mw:
            energy_mwh += self.build_limit_mw * (self.max_duration_h or self.duration_h)
        if (first_mwh := self.initial_soc_mwh or 0) > energy_mwh * (1 + 1e-9):
            yield (
                "initial_soc_mwh",
                f"{first_mwh:g} is above the {energy_mwh:g} MWh that it can hold",
            )
