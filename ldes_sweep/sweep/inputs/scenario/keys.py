"""A scenario's and a variant's keys as one flat mapping, with names such as `ldes.efficiency`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from ....model.spec import FLAG_WORDS, Form
from ...schema.scenario import TARGETS, VARIANT
from ..reading.entry import Entry
from ..reading.text import keyword

Keys: TypeAlias = Mapping[str, Entry]

_GROUPS = [n for n, spec in VARIANT.keys.items() if spec.keys and Form.LIST not in spec.form]
_GROUPS.remove("fleet_from")  # A scenario has none for a variant to complete.
SAME = "baseline.same"
"""Is given where the scenario says `baseline: same`."""
OWN = "variant."
"""Before a variant's constraints, which are added to the scenario's and do not replace them."""


def flattened(fields: Keys, prefix: str = "") -> dict[str, Entry]:
    keys = {}
    for name, entry in fields.items():
        keys[prefix + name] = entry
        if name == "baseline":
            keys[SAME] = entry if entry.is_word() else blank(entry)
        if name in _GROUPS:
            group = blank(entry) if entry.is_word() or is_off(entry) else entry
            keys |= flattened(group.fields(), f"{prefix}{name}.")
    if not prefix and keys["ldes"].given and keys["value"].given:
        keys["value"].error("stands beside ldes; give one here, and the other in a variant")
    return keys


def merged(scenario: Keys, variant: Keys) -> dict[str, Entry]:
    """The variant's keys, and the scenario's wherever it gives none."""
    own = {name: entry for name, entry in variant.items() if entry.given}
    keys = {**variant, **scenario, **own}
    if own.keys() & TARGETS:
        keys |= {name: variant[name] for name in TARGETS}
    for name in ("constraints", "baseline.constraints"):
        keys |= {name: scenario[name], OWN + name: variant[name]}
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


def is_off(entry: Entry) -> bool:
    """Any word for no will do, since PyYAML turns `off` into `false`."""
    return "off" in entry.spec.words and FLAG_WORDS.get(keyword(str(entry.value))) is False
