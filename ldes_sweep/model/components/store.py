"""A store of electricity or of another carrier."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ..spec import ANY, EFFICIENCY, LIMIT, LOSS, NONNEGATIVE, Form, Spec
from .shared import FIXED_OM, NAME, SIZE, STATUS, TECHNOLOGY, ZONE, Hourly, investment


@dataclass(frozen=True)
class Store:
    """One row of storage.csv."""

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
