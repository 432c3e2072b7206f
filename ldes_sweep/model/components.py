"""What a power system is made of: generators, stores, zones and lines."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

Hourly: TypeAlias = float | str
"""A constant, or the name of one of the system's hourly series."""

YEARLY_COSTS = (
    *("invest_cost_per_mw_yr", "fixed_om_per_mw_yr", "power_cost_per_mw_yr"),
    *("energy_cost_per_mwh_yr", "charge_power_cost_per_mw_yr"),
)
"""The fields whose values reach only the cost of decisions, and never the dispatch."""
SERIES_FIELDS = frozenset(
    {
        *("profile", "min_output", "inflow", "demand", "cost_per_mwh", "reverse_cost_per_mwh"),
        *("variable_cost_per_mwh", "charge_variable_cost_per_mwh", "reserve_cost_per_mwh"),
    }
)
"""The fields whose text names an hourly series."""


@dataclass(frozen=True)
class Generator:
    """One row of generators.csv."""

    name: str
    technology: str
    kind: Literal["firm", "renewable", "export", "shedding"]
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
    co2_t_per_mwh: float = 0.0
    min_output: Hourly = 0.0
    max_energy_mwh_yr: float = math.inf

    @property
    def sign(self) -> int:
        """An export takes power from its zone, and earns its variable cost."""
        return -1 if self.kind == "export" else 1

    @property
    def is_plant(self) -> bool:
        return self.kind in ("firm", "renewable")

    @property
    def is_import(self) -> bool:
        """Only its technology tells an import from a plant."""
        return self.is_plant and "import" in self.technology.casefold()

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
    def has_budget(self) -> bool:
        return self.max_energy_mwh_yr < math.inf

    @property
    def has_own_limits(self) -> bool:
        """Then its output cannot be traded freely for another unit's."""
        return self.has_ramp_limit or bool(self.min_output) or self.has_budget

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
    self_discharge_per_h: float = 0.0
    charge_ratio: float = 1.0
    inflow: str | None = None
    variable_cost_per_mwh: Hourly = 0.0
    charge_variable_cost_per_mwh: Hourly = 0.0
    max_duration_h: float | None = None
    charge_power_cost_per_mw_yr: float | None = None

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


@dataclass(frozen=True)
class Zone:
    """One row of zones.csv."""

    name: str
    demand: str | None = None
    demand_scale: float = 1.0
    carrier: str | None = None


@dataclass(frozen=True)
class Line:
    """One row of lines.csv."""

    name: str
    from_zone: str
    to_zone: str
    capacity_mw: float
    reverse_capacity_mw: float | None = None
    one_way: bool = False
    profile: Hourly = 1.0
    loss: float = 0.0
    cost_per_mwh: Hourly = 0.0
    max_new_mw: float = 0.0
    invest_cost_per_mw_yr: float = 0.0
    reactance: float | None = None
    reverse_cost_per_mwh: Hourly | None = None
    in_loop_if_buildable: bool = False

    @property
    def costs_per_mwh(self) -> tuple[Hourly, Hourly]:
        """Forward and back."""
        back = self.reverse_cost_per_mwh
        return self.cost_per_mwh, self.cost_per_mwh if back is None else back

    @property
    def stands(self) -> bool:
        """Whether it has any capacity before it is built."""
        return self.capacity_mw + self.initial_reverse_mw > 0

    @property
    def initial_reverse_mw(self) -> float:
        if self.one_way:
            return 0.0
        return self.capacity_mw if self.reverse_capacity_mw is None else self.reverse_capacity_mw


Item: TypeAlias = Generator | Store | Line | Zone
