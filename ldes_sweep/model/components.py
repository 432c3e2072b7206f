"""What a power system is made of. Each field is a column of a case, and is declared only here."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from .spec import (
    ANY,
    EFFICIENCY,
    LIMIT,
    LOSS,
    NONNEGATIVE,
    POSITIVE,
    SHARE,
    Allowed,
    Form,
    Spec,
    declared,
)

Hourly: TypeAlias = float | str
"""A constant, or the name of one of the system's hourly series."""

_RAMP = Allowed(least=0, is_share=True)
_RATING = Allowed(0, 5, is_share=True)
"""In cold wind a line can carry more than its nominal rating."""
_NAME = Spec("Unique among generators and stores. `ldes` and `system` are reserved")
_TECHNOLOGY = Spec("What policies, variants and results group it by")
_STATUS = Spec("Whether it stands, or may be built")
_ZONE = Spec("One of zones.csv; without that file only a label", blank="required with zones")
_SIZE = "Installed, or the most that may be built; only the latter may be `inf`"
_FIXED_OM = Spec("Fixed O&M", "$/MW a year", ANY, label="fixed O&M", is_yearly_cost=True)


def _investment(of: str, unit: str, blank: str, allowed: Allowed = ANY) -> Spec:
    meaning = f"The annualised cost of building{of and ' its '}{of}"
    label = f"build cost{of and ' of '}{of}"
    return Spec(meaning, f"$/{unit} a year", allowed, blank=blank, label=label, is_yearly_cost=True)


@dataclass(frozen=True)
class Generator:
    """One row of generators.csv."""

    name: Annotated[str, _NAME]
    technology: Annotated[str, _TECHNOLOGY]
    kind: Annotated[Literal["firm", "renewable", "export", "shedding"], Spec("What it does")]
    status: Annotated[Literal["existing", "candidate"], _STATUS]
    capacity_mw: Annotated[float, Spec(_SIZE, "MW", LIMIT, label="capacity")]
    zone: Annotated[str, _ZONE] = ""
    profile: Annotated[
        str | None,
        Spec(
            "Its availability",
            "",
            SHARE,
            Form.SERIES,
            blank="required if renewable, else 1",
            label="availability",
        ),
    ] = None
    variable_cost_per_mwh: Annotated[
        Hourly, Spec("On its output; an export earns it", "$/MWh", ANY, label="running cost")
    ] = 0.0
    reserve_cost_per_mwh: Annotated[
        Hourly, Spec("On the reserve that it holds", "$/MWh", ANY, label="reserve cost")
    ] = 0.0
    fixed_om_per_mw_yr: Annotated[float, _FIXED_OM] = 0.0
    invest_cost_per_mw_yr: Annotated[float, _investment("", "MW", "required of a candidate")] = 0.0
    reserve_factor: Annotated[
        float, Spec("The share of available capacity that may hold reserve", "", SHARE)
    ] = 0.0
    ramp_up: Annotated[
        float, Spec("The share of capacity by which a firm unit can rise in an hour", "", _RAMP)
    ] = 1.0
    ramp_down: Annotated[float, Spec("The share by which it can fall", "", _RAMP)] = 1.0
    co2_t_per_mwh: Annotated[float, Spec("Its emissions", "t/MWh", ANY, label="CO2 rate")] = 0.0
    min_output: Annotated[
        Hourly, Spec("Its least output, as a share of capacity, cut to the availability", "", SHARE)
    ] = 0.0
    max_energy_mwh_yr: Annotated[
        float, Spec("A budget, as of fuel or water", "MWh a year", LIMIT, label="energy budget")
    ] = math.inf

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

    name: Annotated[str, _NAME]
    technology: Annotated[str, _TECHNOLOGY]
    status: Annotated[Literal["existing", "candidate"], _STATUS]
    power_mw: Annotated[float, Spec(_SIZE, "MW", LIMIT, label="power")]
    duration_h: Annotated[float, Spec("Energy over power", "h", NONNEGATIVE, label="duration")]
    efficiency: Annotated[
        float, Spec("Round trip", "", EFFICIENCY, default=1.0, blank="required if it can charge")
    ]
    zone: Annotated[str, _ZONE] = ""
    min_soc_mwh: Annotated[
        float,
        Spec(
            "Its least charge; at most the energy that it has before anything is built",
            "MWh",
            NONNEGATIVE,
            label="least charge",
        ),
    ] = 0.0
    fixed_om_per_mw_yr: Annotated[float, _FIXED_OM] = 0.0
    initial_power_mw: Annotated[
        float, Spec("What a candidate starts with", "MW", NONNEGATIVE, label="initial power")
    ] = 0.0
    power_cost_per_mw_yr: Annotated[
        float, _investment("power", "MW", "0; a candidate needs some cost")
    ] = 0.0
    energy_cost_per_mwh_yr: Annotated[float, _investment("energy", "MWh", "")] = 0.0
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
        _investment(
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


@dataclass(frozen=True)
class Zone:
    """One row of zones.csv."""

    name: Annotated[str, Spec("Unique among zones")]
    demand: Annotated[str | None, Spec("Below 0 it is a surplus", "MW", ANY, Form.SERIES)] = None
    demand_scale: Annotated[
        float, Spec("Multiplies it, so that zones can share a series", "", NONNEGATIVE)
    ] = 1.0
    carrier: Annotated[
        str | None,
        Spec(
            "`electricity`, or any other name, such as `heat`",
            blank="electricity, unless it has no demand and no two-way line",
        ),
    ] = None


@dataclass(frozen=True)
class Line:
    """One row of lines.csv."""

    name: Annotated[str, Spec("Unique among lines")]
    from_zone: Annotated[str, Spec("Where its forward flow starts")]
    to_zone: Annotated[str, Spec("Where that ends")]
    capacity_mw: Annotated[float, Spec("Installed", "MW", NONNEGATIVE, label="capacity")]
    reverse_capacity_mw: Annotated[
        float | None,
        Spec("The other way", "MW", NONNEGATIVE, blank="`capacity_mw`", label="capacity back"),
    ] = None
    one_way: Annotated[bool, Spec("Whether nothing, old or new, flows back")] = False
    profile: Annotated[
        Hourly,
        Spec(
            "The usable share of old and new capacity. At 0 it is out of service, and of its loops",
            "",
            _RATING,
            label="availability",
        ),
    ] = 1.0
    loss: Annotated[float, Spec("The share of what is sent that does not arrive", "", LOSS)] = 0.0
    cost_per_mwh: Annotated[
        Hourly, Spec("On what is sent", "$/MWh", ANY, label="transport cost")
    ] = 0.0
    max_new_mw: Annotated[
        float, Spec("May be built, if `build` names `lines`", "MW", LIMIT, label="build limit")
    ] = 0.0
    invest_cost_per_mw_yr: Annotated[float, _investment("", "MW", "")] = 0.0
    reactance: Annotated[
        float | None,
        Spec(
            "In any one unit. With one, it obeys Kirchhoff's voltage law and has no loss. "
            "Building more does not change it",
            "",
            POSITIVE,
            blank="freely steered",
        ),
    ] = None
    reverse_cost_per_mwh: Annotated[
        Hourly | None,
        Spec(
            "On what is sent back",
            "$/MWh",
            ANY,
            blank="`cost_per_mwh`",
            label="transport cost back",
        ),
    ] = None
    in_loop_if_buildable: Annotated[
        bool, Spec("Whether a line with no capacity obeys that law wherever it may be built")
    ] = False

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

COLUMNS = {
    name: spec for kind in (Zone, Line, Store, Generator) for name, spec in declared(kind).items()
}
"""Of all four tables. One that several have is described as for a generator."""
YEARLY_COSTS = tuple(name for name, spec in COLUMNS.items() if spec.is_yearly_cost)
SERIES_FIELDS = frozenset(name for name, spec in COLUMNS.items() if Form.SERIES in spec.form)
"""The fields whose text names an hourly series."""
