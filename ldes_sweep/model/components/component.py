"""What the rest of the program may ask of any component, without knowing its kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeAlias, cast

from ..arrays import Floats
from ..spec import Spec, declared, defaults, series_named
from .shared import Hourly

if TYPE_CHECKING:
    from . import Sized

Decided: TypeAlias = Callable[[str, Any], Any]
"""A decision, by its family and its unit's name: a variable of the model, or its solved value."""

Faults: TypeAlias = Iterator[tuple[str, str]]
"""Each is a column, and what is wrong with it."""


class Price(NamedTuple):
    """A running cost: `factor` times `per_mwh`, on one family of hourly variables."""

    component: str
    family: str
    per_mwh: Hourly
    factor: float = 1.0


class Port(NamedTuple):
    """For each MW of its variable, a component gives so much to a zone. Below 0 it takes."""

    zone: str
    efficiency: Hourly


@dataclass(frozen=True)
class Arc:
    """One way from a zone to another: a direction of a line, or through a converter."""

    branch: "Sized"
    family: str
    """Of what it sends."""
    start: str
    end: str
    kept_share: Hourly
    """Of what is sent, the share that arrives."""
    port: int = 0
    may_pass_reserve: bool = True

    @property
    def flow(self) -> tuple[str, str]:
        return self.family, self.branch.name

    @property
    def name(self) -> str:
        words = {"flow_mw": "forward", "reverse_flow_mw": "reverse"}
        return f"{words.get(self.family, 'through')} {self.branch.name}"


class Component:
    """One row of a case's table."""

    home: ClassVar[str]
    """The field of a system that holds it."""
    table: ClassVar[str]
    """The file of a case that does."""
    place_columns: ClassVar[tuple[str, ...]] = ("zone",)
    name: str

    @classmethod
    def spec_of(cls, column: str) -> Spec:
        return declared(cls)[column]

    @classmethod
    def specs_with(cls, headers: Iterable[str]) -> dict[str, Spec]:
        """Its columns, in a table that has these headers."""
        return declared(cls)

    @classmethod
    def from_columns(cls, values: Mapping[str, Any]) -> Self:
        return cls(**values)

    @property
    def unusual(self) -> dict[str, Any]:
        """The columns that are not at their defaults, so that a new one renames nothing."""
        usual = defaults(cast(Any, type(self)))
        return {n: v for n, v in self.columns.items() if n not in usual or v != usual[n]}

    @property
    def columns(self) -> Mapping[str, Any]:
        return vars(self)

    def with_columns(self, **values: Any) -> Self:
        """Itself where nothing changes, which spares each draw a copy of the whole fleet."""
        own: Any = self
        is_same = all(getattr(self, name) == value for name, value in values.items())
        return self if is_same else cast(Self, replace(own, **values))

    def in_effect(self, column: str) -> Any:
        """Its value, or the one that a blank there stands for."""
        return self.columns[column]

    @property
    def series_named(self) -> dict[str, str]:
        """The hourly series that it names, by its column."""
        return series_named(self)

    @property
    def places(self) -> dict[str, str]:
        """The zones that it names, by its column."""
        return {column: getattr(self, column) for column in self.place_columns}

    @property
    def shaped_by_costs(self) -> tuple[bool, ...]:
        """All that its yearly costs decide about its equations."""
        return ()

    def labels(self, selector: str) -> list[str]:
        """What `technology`, `status`, `zone` or `name` may pick it by."""
        return list(self.places.values()) if selector == "zone" else [getattr(self, selector, "")]

    def faults(self) -> Faults:
        """Values that are allowed alone, but not beside the others of the row."""
        return iter(())

    def missing(self, blank: Collection[str]) -> Faults:
        """Those of the blank columns that the others make necessary."""
        return iter(())

    def usual_costs(self) -> Mapping[str, tuple[float, float]]:
        """Below the first figure a cost looks like one per kW, and above the second overnight."""
        return {}


class Equipment(Component, ABC):
    """A component that has a size, and may be built. Its costs stand here alone.

    The objective takes them with the model's variables, and the accounts with their values.
    """

    built_family: ClassVar[str]
    """Of the decision on its new power."""
    flow_families: ClassVar[tuple[str, ...]]
    """Of its hourly variables that a total may count."""
    cost_columns: ClassVar[tuple[str, str]]
    """Those of its build limit, and of the investment in a MW."""

    @property
    @abstractmethod
    def initial_mw(self) -> float: ...

    @property
    @abstractmethod
    def build_word(self) -> str:
        """What a policy's `build` must name, for it to be built."""

    @property
    def is_candidate(self) -> bool:
        return self.columns.get("status") != "existing"

    @property
    def build_limit_mw(self) -> float:
        return float(getattr(self, self.cost_columns[0])) if self.is_candidate else 0.0

    @property
    def ports(self) -> tuple[Port, ...]:
        """What it gives in each zone at full power. A line gives nothing of its own."""
        return ()

    @property
    def can_retire(self) -> bool:
        return False

    @property
    def must_run(self) -> bool:
        return False

    @property
    def availability(self) -> Hourly:
        """The share of its rating that it may use."""
        return 1.0

    @property
    def fixed_duration_h(self) -> float | None:
        """Its energy over its power, if it is a store and that is fixed."""
        return None

    @property
    def investment_per_mw_yr(self) -> float:
        """Of all that comes with a MW of it. Energy or charging power that is chosen does not."""
        return float(getattr(self, self.cost_columns[1]))

    def free_of_charge(self) -> Self:
        """Without that cost and its own build limit, so that no digest depends on them."""
        return self.with_columns(**dict.fromkeys(self.cost_columns, 0.0))

    def with_room(self, room_mw: float) -> Self:
        """With that build limit."""
        return self.with_columns(**{self.cost_columns[0]: max(room_mw, 0.0)})

    def emptied(self) -> Self:
        """With nothing standing, and no room to build."""
        return self.with_room(0.0)

    @abstractmethod
    def after_building(
        self, power_mw: float, energy_mwh: float, charge_mw: float
    ) -> tuple[Self, Self | None]:
        """Itself with the room that is left, and what stands if that needs a row of its own."""

    def new_mw(self, decided: Decided) -> Any:
        return decided(self.built_family, self.name) if self.is_candidate else 0.0

    def size_mw(self, decided: Decided) -> Any:
        """Equation (35): what stands, with what is built and without what is retired."""
        retired_mw = decided("retired_mw", self.name) if self.can_retire else 0.0
        return self.initial_mw + self.new_mw(decided) - retired_mw

    def fixed_costs(self, decided: Decided) -> Iterator[tuple[str, Any]]:
        """Each component of the cost that follows from its size, in money a year."""
        if self.is_candidate:
            yield "investment", self.investment_per_mw_yr * self.new_mw(decided)
        if (per_mw_yr := self.columns.get("fixed_om_per_mw_yr")) is not None:
            yield "fixed_om", per_mw_yr * self.size_mw(decided)

    @property
    def quantities(self) -> tuple[str, ...]:
        """Those that a constraint may sum of it."""
        return "capacity_mw", "energy_mwh", *["new_capacity_mw"] * self.is_candidate

    def size(self, quantity: str, decided: Decided) -> Any:
        return self.new_mw(decided) if quantity == "new_capacity_mw" else self.size_mw(decided)

    @abstractmethod
    def rates(self, quantity: str) -> dict[str, float]:
        """What a MWh of each family of its variables adds to a total."""

    def rating_mw(self, family: str, decided: Decided) -> Any:
        """The most that one of those can be, where its profile is 1."""
        return self.size_mw(decided)

    def arcs(self, values: Callable[[Hourly], Floats]) -> Iterator[Arc]:
        """Each way that energy may take through it, if it has any size."""
        return iter(())

    @abstractmethod
    def running_costs(self, co2_price_per_t: float) -> Iterator[Price]: ...
