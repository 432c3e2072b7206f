"""The columns of each table of a case, and the values that they allow."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....model.components import Generator, Item, Line, Store, Zone
from ..reading.numbers import ANY, EFFICIENCY, LIMIT, NONNEGATIVE, POSITIVE, SHARE, Allowed

LOSS = Allowed(0, 0.999999, is_share=True)
_RAMP = Allowed(least=0, is_share=True)
_RATING = Allowed(0, 5, is_share=True)
"""In cold wind a line can carry more than its nominal rating."""
_STATUS = {"status": {word: word for word in ("existing", "candidate")}}
_FLAG = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)


@dataclass(frozen=True)
class Columns:
    file: str
    build: type[Item]
    required: tuple[str, ...]
    labels: tuple[str, ...]
    numbers: Mapping[str, Allowed]
    series: Mapping[str, Allowed]
    """Those that may name an hourly column; they must, unless they are among the numbers too."""
    words: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    added: tuple[str, ...] = ()
    """Those that format version 1 does not have."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.labels, *self.words, *self.numbers, *self.series)))


GENERATORS = Columns(
    "generators",
    Generator,
    ("name", "technology", "kind", "status", "capacity_mw"),
    ("name", "technology", "zone"),
    {
        "capacity_mw": LIMIT,
        "variable_cost_per_mwh": ANY,
        "reserve_cost_per_mwh": ANY,
        "fixed_om_per_mw_yr": ANY,
        "invest_cost_per_mw_yr": ANY,
        "reserve_factor": SHARE,
        "ramp_up": _RAMP,
        "ramp_down": _RAMP,
        "co2_t_per_mwh": ANY,
        "min_output": SHARE,
        "max_energy_mwh_yr": LIMIT,
    },
    {
        "profile": SHARE,
        "variable_cost_per_mwh": ANY,
        "reserve_cost_per_mwh": ANY,
        "min_output": SHARE,
    },
    {"kind": {word: word for word in ("firm", "renewable", "export", "shedding")}, **_STATUS},
    ("co2_t_per_mwh", "min_output", "max_energy_mwh_yr"),
)
STORES = Columns(
    "storage",
    Store,
    ("name", "technology", "status", "power_mw", "duration_h"),
    ("name", "technology", "zone"),
    {
        "power_mw": LIMIT,
        "duration_h": NONNEGATIVE,
        "efficiency": EFFICIENCY,
        "min_soc_mwh": NONNEGATIVE,
        "fixed_om_per_mw_yr": ANY,
        "initial_power_mw": NONNEGATIVE,
        "power_cost_per_mw_yr": ANY,
        "energy_cost_per_mwh_yr": ANY,
        "self_discharge_per_h": LOSS,
        "charge_ratio": NONNEGATIVE,
        "variable_cost_per_mwh": ANY,
        "charge_variable_cost_per_mwh": ANY,
        "max_duration_h": LIMIT,
        "charge_power_cost_per_mw_yr": NONNEGATIVE,
    },
    {"inflow": NONNEGATIVE, "variable_cost_per_mwh": ANY, "charge_variable_cost_per_mwh": ANY},
    _STATUS,
    (
        *("self_discharge_per_h", "charge_ratio", "inflow", "max_duration_h"),
        *("variable_cost_per_mwh", "charge_variable_cost_per_mwh", "charge_power_cost_per_mw_yr"),
    ),
)
ZONES = Columns(
    "zones",
    Zone,
    ("name",),
    ("name", "carrier"),
    {"demand_scale": NONNEGATIVE},
    {"demand": ANY},
    added=("carrier",),
)
LINES = Columns(
    "lines",
    Line,
    ("name", "from_zone", "to_zone", "capacity_mw"),
    ("name", "from_zone", "to_zone"),
    {
        "capacity_mw": NONNEGATIVE,
        "reverse_capacity_mw": NONNEGATIVE,
        "profile": _RATING,
        "loss": LOSS,
        "cost_per_mwh": ANY,
        "max_new_mw": LIMIT,
        "invest_cost_per_mw_yr": ANY,
        "reactance": POSITIVE,
        "reverse_cost_per_mwh": ANY,
    },
    {"profile": _RATING, "cost_per_mwh": ANY, "reverse_cost_per_mwh": ANY},
    {"one_way": _FLAG, "in_loop_if_buildable": _FLAG},
    ("in_loop_if_buildable",),
)
TABLES = {columns.build: columns for columns in (GENERATORS, STORES, ZONES, LINES)}
