"""What the asset is paid for with, and the prices that it is held against."""

from ....model.economics import Finance
from ....model.spec import declared
from ...variants.variant import CASE, Target
from .keys import Keys


def read_finance(keys: Keys) -> Finance:
    return Finance(**{name: keys[f"finance.{name}"].number() for name in declared(Finance)})


def read_targets(keys: Keys) -> tuple[Target, ...]:
    plain, named = keys["targets_usd_per_kw"], keys["targets"]
    targets = [Target(None, price) for price in sorted(set(plain.numbers()))]
    for item in named.items():
        own = item.fields()
        prices = own["usd_per_kw"], own["usd_per_kwh"]
        name = own["name"].text() or None
        if item.is_mapping and not any(price.given for price in prices):
            item.error("needs usd_per_kw, usd_per_kwh or both")
        if name and name in (target.name for target in targets):
            own["name"].error("is repeated; names must differ")
        elif name == CASE and keys["value"].given:
            own["name"].error(f"{CASE!r} is kept for the valued unit's own cost; choose another")
        targets.append(Target(name, *(price.number() for price in prices)))
    return tuple(targets)
