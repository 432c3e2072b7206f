"""What LDES is paid for with, and the prices that it is held against."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....model.economics import Finance
from ..reading.entry import Entry
from ..reading.numbers import NONNEGATIVE, POSITIVE, Allowed

TERM_KEYS = ("finance", "targets", "targets_usd_per_kw")


@dataclass(frozen=True)
class Target:
    """An overnight price, of power and of energy."""

    name: str | None
    usd_per_kw: float
    usd_per_kwh: float = 0.0

    def at(self, duration_h: float) -> float:
        return self.usd_per_kw + duration_h * self.usd_per_kwh


def read_finance(entry: Entry, default: Finance) -> Finance:
    fields = entry.fields(["discount_rate", "lifetime_years"])
    return Finance(
        fields["discount_rate"].number(Allowed(0, 0.5, is_share=True), default.discount_rate),
        fields["lifetime_years"].number(POSITIVE, default.lifetime_years),
    )


def read_targets(fields: Mapping[str, Entry], default: tuple[Target, ...]) -> tuple[Target, ...]:
    plain, named = fields["targets_usd_per_kw"], fields["targets"]
    if not (plain.given or named.given):
        return default
    targets = [Target(None, price) for price in sorted(set(plain.numbers(NONNEGATIVE)))]
    for item in named.items():
        own = item.fields(["name", "usd_per_kw", "usd_per_kwh"])
        prices = own["usd_per_kw"], own["usd_per_kwh"]
        name = own["name"].text() or None
        if item.is_mapping and not any(price.given for price in prices):
            item.error("needs usd_per_kw, usd_per_kwh or both")
        if name and name in (target.name for target in targets):
            own["name"].error("is repeated; names must differ")
        targets.append(Target(name, *(price.number(NONNEGATIVE, 0) for price in prices)))
    return tuple(targets)
