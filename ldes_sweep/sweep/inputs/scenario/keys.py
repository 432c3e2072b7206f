"""A scenario's and a variant's keys as one flat mapping, with names such as `ldes.efficiency`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from ..case.case import FLAGS, LABELS, SETTINGS
from ..case.columns import LOSS
from ..reading.entry import Entry
from ..reading.numbers import ANY, EFFICIENCY, LIMIT, NONNEGATIVE, POSITIVE, SHARE, Allowed
from ..reading.text import keyword

Keys: TypeAlias = Mapping[str, Entry]

AXES = {
    "power_gw": Allowed(0, 1e5),
    "duration_h": Allowed(0, 1e6, above_least=True),
    "efficiency": EFFICIENCY,
}
TRAITS = {
    "fixed_om_per_mw_yr": ANY,
    "self_discharge_per_h": LOSS,
    "charge_ratio": POSITIVE,
    "variable_cost_per_mwh": NONNEGATIVE,
    "charge_variable_cost_per_mwh": NONNEGATIVE,
}
_OF_POLICY = {"co2_cap_t_yr": LIMIT, "clean_share.share": SHARE}
NUMBERS = {
    **_OF_POLICY,
    **{f"baseline.{key}": allowed for key, allowed in _OF_POLICY.items()},
    **{f"ldes.{key}": allowed for key, allowed in TRAITS.items()},
    "finance.discount_rate": Allowed(0, 0.5, is_share=True),
    "finance.lifetime_years": POSITIVE,
    **SETTINGS,
}
"""The keys that hold one number. In a variant, a list there makes one variant of each value."""

POLICY = ("retire", "build", "co2_cap_t_yr", "clean_share")
TARGETS = ("targets", "targets_usd_per_kw")
_TIME = ("hours", "start", "scale_to_year")
SHARED = ("case", *_TIME, "ldes", "value", "finance", *TARGETS, *POLICY, "baseline")
OF_VARIANT = ("scale", "set", "hourly", *SHARED, *SETTINGS, *FLAGS, *LABELS)
SAME = "baseline.same"
"""Is given where the scenario says `baseline: same`."""
_GROUPS = {
    "ldes": (*AXES, *TRAITS, "zone"),
    "value": ("unit", "power_gw"),
    "finance": ("discount_rate", "lifetime_years"),
    "clean_share": ("technologies", "share"),
    "baseline": POLICY,
}


def flattened(fields: Keys, prefix: str = "") -> dict[str, Entry]:
    keys = {}
    for name, entry in fields.items():
        if name == "baseline":
            is_same = isinstance(entry.value, str) and keyword(entry.value) == "same"
            keys[SAME] = entry if is_same else blank(entry)
        keys[prefix + name] = entry
        if name in _GROUPS:
            group = blank(entry) if name == "baseline" and keys[SAME].given else entry
            keys |= flattened(group.fields(_GROUPS[name]), f"{prefix}{name}.")
    if not prefix and keys["ldes"].given and keys["value"].given:
        keys["value"].error("stands beside ldes; give one here, and the other in a variant")
    return keys


def merged(scenario: Keys, variant: Keys) -> dict[str, Entry]:
    """The variant's keys, and the scenario's wherever it gives none."""
    own = {name: entry for name, entry in variant.items() if entry.given}
    keys = {**variant, **scenario, **own}
    if own.keys() & TARGETS:
        keys |= {name: variant[name] for name in TARGETS}
    if SAME in own:
        keys |= {name: entry for name, entry in variant.items() if name.startswith("baseline.")}
    for kind, other in (("ldes", "value"), ("value", "ldes")):
        if kind in own and other not in own and not scenario[kind].given:
            keys |= {
                name: e for name, e in variant.items() if name.partition(".")[0] in (kind, other)
            }
            if f"{kind}.power_gw" not in own and scenario[f"{other}.power_gw"].given:
                keys[f"{kind}.power_gw"] = scenario[f"{other}.power_gw"]
    return keys


def blank(entry: Entry) -> Entry:
    return replace(entry, value=None)


def number(keys: Keys, name: str, default: float) -> float:
    return keys[name].number(NUMBERS[name], default)
