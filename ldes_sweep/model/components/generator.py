"""A plant, an import, an export or a way to shed demand."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from ..spec import ANY, LIMIT, POSITIVE, SHARE, Allowed, Form, Spec
from .component import Equipment, Faults, Port, Price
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

_RAMP = Allowed(least=0, is_share=True)


@dataclass(frozen=True)
class Generator(Equipment):
    """One row of generators.csv."""

    home = table = "generators"
    built_family = "built_mw"
    flow_families = ("output_mw",)
    cost_columns = "capacity_mw", "invest_cost_per_mw_yr"

    name: Annotated[str, NAME]
    technology: Annotated[str, TECHNOLOGY]
    kind: Annotated[Literal["firm", "renewable", "export", "shedding"], Spec("What it does")]
    status: Annotated[Literal["existing", "candidate"], STATUS]
    capacity_mw: Annotated[float, Spec(SIZE, "MW", LIMIT, label="capacity")]
    zone: Annotated[str, ZONE] = ""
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
    fixed_om_per_mw_yr: Annotated[float, FIXED_OM] = 0.0
    invest_cost_per_mw_yr: Annotated[float, investment("", "MW", "required of a candidate")] = 0.0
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
    reserve_need: Annotated[
        float,
        Spec(
            "The reserve that each MW of its capacity adds to the requirement",
            "",
            Allowed(0, is_share=True),
        ),
    ] = 0.0
    forced_outage_rate: Annotated[
        Hourly, Spec("The chance that a unit is out of service", "", SHARE, label="outage rate")
    ] = 0.0
    unit_size_mw: Annotated[
        float | None,
        Spec("Of each unit that fails by itself", "MW", POSITIVE, blank="it fails as a whole"),
    ] = None
    mean_repair_h: Annotated[
        float | None,
        Spec("How long an outage lasts", "h", POSITIVE, blank="required to sample outages"),
    ] = None

    @property
    def sign(self) -> int:
        """An export takes power from its zone, and earns its variable cost."""
        return -1 if self.kind == "export" else 1

    @property
    def ports(self) -> tuple[Port, ...]:
        return (Port(self.zone, self.sign),)

    @property
    def joins_zones(self) -> bool:
        """Then it has arcs, and its variable stands in several balances."""
        return len(self.ports) > 1

    @property
    def only_gives(self) -> bool:
        """Whether its variable is just what it gives its own zone."""
        return self.ports == (Port(self.zone, 1),)

    @property
    def must_run(self) -> bool:
        return bool(self.min_output)

    @property
    def is_dispatchable(self) -> bool:
        """Then it may have ramp limits, and retire."""
        return self.kind == "firm"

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
        return self.is_dispatchable and min(self.ramp_up, self.ramp_down) < 1

    @property
    def has_budget(self) -> bool:
        return self.max_energy_mwh_yr < math.inf

    @property
    def has_own_limits(self) -> bool:
        """Then its output cannot be traded freely for another unit's."""
        return self.has_ramp_limit or bool(self.min_output) or self.has_budget

    @property
    def can_retire(self) -> bool:
        return self.is_dispatchable and self.status == "existing"

    @property
    def build_word(self) -> str:
        return self.kind

    @property
    def quantities(self) -> tuple[str, ...]:
        return *super().quantities, "emissions_t"

    def rates(self, quantity: str) -> dict[str, float]:
        return {"output_mw": self.co2_t_per_mwh if quantity == "emissions_t" else 1.0}

    def bare(self) -> "Generator":
        """With its labels alone, for a problem in which it can have no size."""
        return Generator(
            self.name, self.technology, self.kind, self.status, self.initial_mw, self.zone
        )

    def after_building(
        self, power_mw: float, energy_mwh: float, charge_mw: float
    ) -> tuple[Self, Self]:
        standing = self.with_columns(status="existing", capacity_mw=power_mw)
        return self.with_room(self.build_limit_mw - power_mw), standing

    def running_costs(self, co2_price_per_t: float) -> Iterator[Price]:
        yield Price("variable", "output_mw", self.variable_cost_per_mwh, self.sign)
        yield Price("reserve", "reserve_mw", self.reserve_cost_per_mwh)
        if co2_price_per_t and self.co2_t_per_mwh:
            yield Price("co2", "output_mw", co2_price_per_t * self.co2_t_per_mwh)

    def usual_costs(self) -> dict[str, tuple[float, float]]:
        return {"fixed_om_per_mw_yr": USUAL_FIXED_OM, "invest_cost_per_mw_yr": (5_000, 600_000)}

    def missing(self, blank: Collection[str]) -> Faults:
        if self.kind == "renewable" and "profile" in blank:
            yield "profile", "a renewable unit needs the name of an hourly column"
        if self.status == "candidate" and "invest_cost_per_mw_yr" in blank:
            yield "invest_cost_per_mw_yr", "a candidate needs an annualised cost"

    def faults(self) -> Faults:
        for column in ("ramp_up", "ramp_down"):
            if not self.is_dispatchable and (ramp := getattr(self, column)) < 1:
                yield column, f"is {ramp:g}, but only firm units have ramp limits; leave it blank"
        if self.capacity_mw == math.inf and self.status == "existing":
            yield "capacity_mw", "is inf, which only a candidate's build limit may be"
        if self.kind in ("export", "shedding"):
            noun = "an export" if self.kind == "export" else "shedding"
            if self.status != "existing":
                yield "status", f"must be existing for {noun}"
            own = ("fixed_om_per_mw_yr", "min_output") if self.kind == "shedding" else ()
            unused = "reserve_factor", "reserve_need", "co2_t_per_mwh", "forced_outage_rate"
            for column in (*unused, *own):
                if getattr(self, column):
                    yield column, f"must be blank or 0 for {noun}"
