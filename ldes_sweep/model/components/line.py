"""A link between two zones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from ..arrays import Floats
from ..spec import ANY, LIMIT, LOSS, NONNEGATIVE, POSITIVE, Allowed, Spec
from .component import Arc, Decided, Equipment, Faults, Price
from .shared import Hourly, investment

LINES = "lines"
"""The technology of lines in results, and their word in a policy's `build`."""

_RATING = Allowed(0, 5, is_share=True)
"""In cold wind a line can carry more than its nominal rating."""


@dataclass(frozen=True)
class Line(Equipment):
    """One row of lines.csv."""

    home = table = technology = LINES
    kind = "line"
    place_columns = "from_zone", "to_zone"
    built_family = "line_built_mw"
    flow_families = "flow_mw", "reverse_flow_mw"
    cost_columns = "max_new_mw", "invest_cost_per_mw_yr"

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
    invest_cost_per_mw_yr: Annotated[float, investment("", "MW", "")] = 0.0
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

    @property
    def initial_mw(self) -> float:
        return self.capacity_mw

    @property
    def build_word(self) -> str:
        return LINES

    @property
    def variable_cost_per_mwh(self) -> Hourly:
        return self.cost_per_mwh

    def in_effect(self, column: str) -> Any:
        if column == "reverse_capacity_mw":
            return self.initial_reverse_mw
        value = self.columns[column]
        return self.costs_per_mwh[1] or value if column == "reverse_cost_per_mwh" else value

    def rates(self, quantity: str) -> dict[str, float]:
        return {"flow_mw": 1.0} | ({} if self.one_way else {"reverse_flow_mw": 1.0})

    def rating_mw(self, family: str, decided: Decided) -> Any:
        standing_mw = self.capacity_mw if family == "flow_mw" else self.initial_reverse_mw
        return standing_mw + self.new_mw(decided)

    @property
    def availability(self) -> Hourly:
        return self.profile

    def arcs(self, values: Callable[[Hourly], Floats]) -> Iterator[Arc]:
        yield Arc(self, "flow_mw", self.from_zone, self.to_zone, 1 - self.loss)
        if not self.one_way:
            yield Arc(self, "reverse_flow_mw", self.to_zone, self.from_zone, 1 - self.loss)

    def widened(self, built_mw: float) -> Self:
        back_mw = None if self.one_way else self.initial_reverse_mw + built_mw
        return replace(self, capacity_mw=self.capacity_mw + built_mw, reverse_capacity_mw=back_mw)

    def emptied(self) -> Self:
        return replace(self, capacity_mw=0.0, reverse_capacity_mw=None, max_new_mw=0.0)

    def after_building(
        self, power_mw: float, energy_mwh: float, charge_mw: float
    ) -> tuple[Self, None]:
        return self.widened(power_mw).with_room(self.build_limit_mw - power_mw), None

    def running_costs(self, co2_price_per_t: float) -> Iterator[Price]:
        for family, cost in zip(self.flow_families, self.costs_per_mwh, strict=True):
            yield Price("variable", family, cost)

    def faults(self) -> Faults:
        if self.from_zone == self.to_zone:
            yield "to_zone", f"is {self.to_zone!r}, as is from_zone; a line must join two zones"
        if self.one_way and self.reverse_capacity_mw:
            yield "reverse_capacity_mw", f"is {self.reverse_capacity_mw:g}, but the line is one_way"
        if self.reactance is not None and self.loss:
            yield "loss", f"is {self.loss:g}, but a line with a reactance has no loss"
