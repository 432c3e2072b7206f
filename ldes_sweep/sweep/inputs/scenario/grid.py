"""The axes of a scenario, and the points whose hourly dispatch is kept."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import Any

from ....model.assets import Asset, Ldes, Valued
from ....model.components import ELECTRICITY
from ....model.spec import declared
from ...findings import choices, listed, quoted
from ...schema.scenario import AXES, range_keys
from ...variants.powers import BEST, Powers
from ...variants.variant import NO_GRID, Grid, Variant
from ..case.case import Case
from ..case.units import zone_named
from ..reading import limits
from ..reading.entry import Entry
from .keys import Keys
from .valued import read_valued


@dataclass(frozen=True)
class Selection:
    """Every combination of these values."""

    variant: frozenset[str]
    duration_h: frozenset[float]
    efficiency: frozenset[float]
    powers: Powers
    is_for_the_best: bool = False
    """Then only the best of those curves keeps any hours."""

    def holds(self, variant: str, asset: Asset) -> bool:
        return variant in self.variant and (
            isinstance(asset, Valued)
            or (
                isinstance(asset, Ldes)
                and asset.duration_h in self.duration_h
                and asset.efficiency in self.efficiency
            )
        )


def read_grid(keys: Keys, case: Case | None) -> Grid:
    """`case` is None where it could not be read."""
    kind = "value" if keys["value"].given else "ldes"
    if not keys[kind].given:
        return NO_GRID
    for name in ("unit", "power_gw") if kind == "value" else AXES:
        if not keys[f"{kind}.{name}"].given:
            keys[f"{kind}.{name}"].error("is required")
    powers_gw = _axis(keys[f"{kind}.power_gw"])
    if kind == "value":
        return Grid(powers_gw, read_valued(keys["value.unit"], case) if case else ())
    durations_h, efficiencies = _axis(keys["ldes.duration_h"]), _axis(keys["ldes.efficiency"])
    traits: dict[str, Any] = {name: keys[f"ldes.{name}"].number() for name in declared(Ldes)}
    if 0 < (fixed_om := traits["fixed_om_per_mw_yr"]) < 500:
        entry = keys["ldes.fixed_om_per_mw_yr"]
        entry.findings.warn(
            "odd_cost",
            entry.where,
            f"{fixed_om:g} looks like $/kW, but the key is per MW",
            value=fixed_om,
        )
    if keys["ldes.zone"].given and case:
        traits["zones"], traits["shares"] = _sites(keys["ldes.zone"], case)
    if too_many(len(powers_gw) * len(durations_h) * len(efficiencies), keys["ldes"]):
        return Grid((), ())
    designs = product(efficiencies, durations_h)
    return Grid(powers_gw, tuple(Ldes(0.0, hours, share, **traits) for share, hours in designs))


def too_many(points: int, entry: Entry) -> bool:
    if points > limits.POINTS:
        entry.error(f"gives {points:,} points or more; the limit is {limits.POINTS:,}")
    return points > limits.POINTS


def read_powers(entry: Entry) -> Powers:
    numbers = [item.value for item in entry.items() if not item.is_word()]
    words = frozenset(item.choice() for item in entry.items() if item.is_word())
    powers = replace(entry, value=numbers) if words else entry
    return Powers(frozenset(_axis(powers, may_be_empty=True)), words)


def _sites(entry: Entry, case: Case) -> tuple[tuple[str, ...], tuple[float, ...]]:
    if not (zones := case.zones):
        entry.error("names a zone, but the case has no zones.csv")
        return (), ()
    given = entry.named() if entry.is_mapping else {}
    names = list(given) if entry.is_mapping else [item.text() for item in entry.items()]
    shares = [share.number() for share in given.values()]
    sites = [zone_named(name, zones) or name for name in names]
    carriers = {zone.name: zone.carrier for zone in case.by_kind.zones}
    for site in sites:
        if site not in zones:
            entry.error(f"{quoted(site)} is not a zone; {choices(site, zones, 'zones')}")
        elif carriers[site] not in (None, ELECTRICITY):
            entry.error(
                f"{quoted(site)} is a zone of {carriers[site]}, and the LDES stores electricity; "
                "to value a store there, add it to storage.csv and name it in `value`"
            )
    if not sites or len(set(sites)) < len(sites):
        entry.error("must name at least one zone, and each only once")
    elif shares and abs(sum(shares) - 1) > 1e-6:
        entry.error(f"has shares that sum to {sum(shares):.7g}; they must sum to 1")
    ordered = sorted(zip(sites, shares or [0.0] * len(sites), strict=True))
    total = math.fsum(shares)
    return tuple(site for site, _ in ordered), tuple(s / total for _, s in ordered if total)


def read_selection(entry: Entry, variants: Sequence[Variant], leading: Iterable[str]) -> Selection:
    """By default the best amount on the best curve of the `leading` variants."""
    grids, families = {v.name: v.grid for v in variants}, [v.family for v in variants]
    fields = entry.fields() if entry.is_mapping else {}
    powers, axes = read_powers(fields.get("power_gw", entry)), dict[str, Any]()
    for name in ("duration_h", "efficiency"):
        on_grid = axes[name] = frozenset(v for grid in grids.values() for v in grid.axis(name))
        if name in fields and fields[name].given:
            axes[name] = frozenset(_axis(fields[name], may_be_empty=True))
            for value in sorted(axes[name] - on_grid if on_grid else ()):
                values = listed(f"{value:g}" for value in sorted(on_grid))
                fields[name].error(f"{value:g} is not one of the values of ldes.{name} ({values})")
    if not entry.given:
        return Selection(frozenset(leading), **axes, powers=BEST, is_for_the_best=True)
    names = [item.text() for item in fields["variant"].items()] if "variant" in fields else []
    for name in names:
        if grids and name not in (*grids, *families):
            fields["variant"].error(f"{quoted(name)} is not a variant; {choices(name, grids)}")
    pairs = zip(grids, families, strict=True)
    chosen = frozenset(name for name, family in pairs if not names or {name, family} & {*names})
    return Selection(chosen, **axes, powers=powers)


def _axis(entry: Entry, may_be_empty: bool = False) -> tuple[float, ...]:
    if entry.is_mapping:
        return _range(entry)
    if entry.given and not entry.items() and not may_be_empty:
        entry.error(f"is an empty list: it needs at least {entry.spec.allowed}")
    return tuple(sorted(set(map(_clean, entry.numbers()))))


def _range(entry: Entry) -> tuple[float, ...]:
    fields = replace(entry, spec=replace(entry.spec, keys=range_keys(entry.spec))).fields()
    numbers = [number for own in fields.values() if (number := own.number_or_none()) is not None]
    if len(numbers) < len(fields):
        return ()
    start, stop, step = (Decimal(repr(number)) for number in numbers)
    if stop < start:
        entry.error(f"stop ({stop}) must not be below start ({start})")
        return ()
    if (stop - start) / step >= limits.POINTS:
        entry.error(f"a step of {step:g} gives more than the limit of {limits.POINTS:,} points")
        return ()
    return _steps(start, stop, step)


@lru_cache(maxsize=4)  # Each variant asks for the same ones.
def _steps(start: Decimal, stop: Decimal, step: Decimal) -> tuple[float, ...]:
    steps = (stop - start) / step
    before_stop = int(steps - Decimal("1e-6")) + 1 if steps else 0
    (a, b), (c, d) = start.as_integer_ratio(), step.as_integer_ratio()
    values = [(a * d + n * b * c) / (b * d) for n in range(before_stop)]
    return tuple(dict.fromkeys(map(_clean, (*values, float(stop)))))


def _clean(value: float) -> float:
    """Without the last-digit noise of arithmetic, so that 0.1 * 3 is the key 0.3."""
    return float(f"{value:.12g}")
