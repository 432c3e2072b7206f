"""A unit that turns one carrier into others: an electrolyser, a turbine, a heat pump, or CHP."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

from ..arrays import Floats
from ..spec import Allowed, Form, Spec, declared
from .component import Arc, Faults, Port
from .generator import Generator
from .shared import Hourly

_LIKE = declared(Generator)
_FURTHER = re.compile(r"(to_zone|efficiency)_([2-9]|[1-9]\d+)")
_FURTHER_SPECS = {
    "to_zone": Spec("A further port; likewise `to_zone_3` and so on", form=Form.TEXT),
    "efficiency": Spec(
        "What it gives there. Below 0, that is a further input",
        "",
        Allowed(is_share=True),
        Form.NUMBER | Form.SERIES,
        blank="required with that zone",
    ),
}


def _as_for_a_generator(column: str, meaning: str) -> Spec:
    return replace(_LIKE[column], meaning=meaning)


@dataclass(frozen=True)
class Converter(Generator):
    """One row of converters.csv. Its variable, its size and its costs are of what it takes in."""

    table = "converters"

    kind: Any = field(default="converter", init=False)
    zone: str = field(default="", init=False)
    reserve_factor: float = field(default=0.0, init=False)
    reserve_need: float = field(default=0.0, init=False)
    reserve_cost_per_mwh: Hourly = field(default=0.0, init=False)
    profile: Annotated[str | None, replace(_LIKE["profile"], blank="1")] = None
    variable_cost_per_mwh: Annotated[
        Hourly, _as_for_a_generator("variable_cost_per_mwh", "On what it takes in")
    ] = 0.0
    ramp_up: Annotated[
        float,
        _as_for_a_generator("ramp_up", "The share of capacity by which it can rise in an hour"),
    ] = 1.0
    co2_t_per_mwh: Annotated[
        float, _as_for_a_generator("co2_t_per_mwh", "Its emissions, on what it takes in")
    ] = 0.0
    from_zone: Annotated[str, Spec("Where it takes in")] = field(kw_only=True)
    to_zone: Annotated[str, Spec("Where it gives out")] = field(kw_only=True)
    efficiency: Annotated[
        Hourly, Spec("What it gives for each MWh that it takes in", "", Allowed(0, is_share=True))
    ] = field(kw_only=True)
    further: tuple[tuple[int, str, Hourly | None], ...] = field(default=(), kw_only=True)
    """Each further port's number, zone and efficiency."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "zone", self.from_zone)

    @classmethod
    def spec_of(cls, column: str) -> Spec:
        port = _FURTHER.fullmatch(column)
        return _FURTHER_SPECS[port[1]] if port else super().spec_of(column)

    @classmethod
    def specs_with(cls, headers: Iterable[str]) -> dict[str, Spec]:
        numbers = {2, *(int(port[2]) for port in map(_FURTHER.fullmatch, headers) if port)}
        own = {
            f"{name}_{n}": spec for n in sorted(numbers) for name, spec in _FURTHER_SPECS.items()
        }
        return declared(cls) | own

    @classmethod
    def from_columns(cls, values: Mapping[str, Any]) -> Self:
        numbers = sorted({int(port[2]) for port in map(_FURTHER.fullmatch, values) if port})
        ports = (
            (n, values.get(f"to_zone_{n}") or "", values.get(f"efficiency_{n}")) for n in numbers
        )
        further = tuple(port for port in ports if port[1] or port[2])
        return cls(**{name: values[name] for name in declared(cls)}, further=further)

    @property
    def columns(self) -> Mapping[str, Any]:
        own = {name: getattr(self, name) for name in declared(Converter)}
        for n, zone, efficiency in self.further:
            own |= {f"to_zone_{n}": zone, f"efficiency_{n}": efficiency}
        return own

    def with_columns(self, **values: Any) -> Self:
        return self.from_columns({**self.columns, **values})

    @property
    def series_named(self) -> dict[str, str]:
        further = {f"efficiency_{n}": own for n, _, own in self.further if isinstance(own, str)}
        return super().series_named | further

    @property
    def places(self) -> dict[str, str]:
        further = {f"to_zone_{n}": zone for n, zone, _ in self.further if zone}
        return {"from_zone": self.from_zone, "to_zone": self.to_zone} | further

    @property
    def ports(self) -> tuple[Port, ...]:
        further = (Port(zone, efficiency or 0.0) for _, zone, efficiency in self.further)
        return Port(self.from_zone, -1.0), Port(self.to_zone, self.efficiency), *further

    @property
    def is_dispatchable(self) -> bool:
        return True

    @property
    def build_word(self) -> str:
        return self.table

    def arcs(self, values: Callable[[Hourly], Floats]) -> Iterator[Arc]:
        """From each input to each output. With a further input, it passes no reserve."""
        inputs = [port for port in self.ports if values(port.efficiency).min() < 0]
        for n, (end, efficiency) in enumerate(self.ports):
            for start, _ in inputs if values(efficiency).max() > 0 else ():
                yield Arc(self, "output_mw", start, end, efficiency, n, len(inputs) == 1)

    def bare(self) -> "Converter":
        ends: dict[str, Any] = {
            "from_zone": self.from_zone,
            "to_zone": self.to_zone,
            "efficiency": 1.0,
        }
        return Converter(self.name, self.technology, self.status, self.initial_mw, **ends)

    def usual_costs(self) -> dict[str, tuple[float, float]]:
        """A boiler is cheap, and a heat pump dear for what it takes in."""
        return {"fixed_om_per_mw_yr": (100, 1_000_000), "invest_cost_per_mw_yr": (1_000, 1_500_000)}

    def faults(self) -> Faults:
        yield from super().faults()
        if self.from_zone == self.to_zone:
            yield (
                "to_zone",
                f"is {self.to_zone!r}, as is from_zone; a converter must join two zones",
            )
        for n, zone, efficiency in self.further:
            if not zone:
                yield f"to_zone_{n}", f"is blank, but efficiency_{n} is given"
            elif efficiency is None:
                yield f"efficiency_{n}", f"is blank, but to_zone_{n} is given"
