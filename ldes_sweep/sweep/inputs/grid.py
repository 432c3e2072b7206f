"""The LDES axes of a scenario, and the points whose hourly dispatch is kept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from ...model.economics import MW_PER_GW
from ...model.system import Ldes
from . import limits
from .columns import LOSS
from .entry import Entry
from .findings import choices, listed, quoted
from .numbers import ANY, EFFICIENCY, NONNEGATIVE, POSITIVE, SHARE, Allowed
from .units import zone_named

AXES = {
    "power_gw": Allowed(0, 1e5),
    "duration_h": Allowed(0, 1e6, above_least=True),
    "efficiency": EFFICIENCY,
}
_TRAITS = {
    "fixed_om_per_mw_yr": ANY,
    "self_discharge_per_h": LOSS,
    "charge_ratio": POSITIVE,
    "variable_cost_per_mwh": NONNEGATIVE,
    "charge_variable_cost_per_mwh": NONNEGATIVE,
}
LDES_KEYS = (*AXES, *_TRAITS, "zone")


@dataclass(frozen=True)
class Grid:
    power_gw: tuple[float, ...]
    duration_h: tuple[float, ...]
    efficiency: tuple[float, ...]
    traits: Ldes
    """All that is the same at every point."""

    def ldes(self, power_gw: float, duration_h: float, efficiency: float) -> Ldes:
        return replace(
            self.traits, power_mw=power_gw * MW_PER_GW, duration_h=duration_h, efficiency=efficiency
        )

    @property
    def size(self) -> int:
        return len(self.power_gw) * len(self.duration_h) * len(self.efficiency)


@dataclass(frozen=True)
class Selection:
    """Every combination of these values."""

    variant: frozenset[str]
    duration_h: frozenset[float]
    efficiency: frozenset[float]
    power_gw: frozenset[float]


def read_grid(fields: Mapping[str, Entry], zones: list[str] | None) -> Grid:
    """`zones` is None where the case could not be read."""
    axes = {name: _axis(fields[name], allowed) for name, allowed in AXES.items()}
    traits: dict[str, Any] = {
        name: fields[name].number(allowed, getattr(Ldes, name)) for name, allowed in _TRAITS.items()
    }
    if 0 < (fixed_om := traits["fixed_om_per_mw_yr"]) < 500:
        entry = fields["fixed_om_per_mw_yr"]
        entry.findings.warn(entry.where, f"{fixed_om:g} looks like $/kW, but the key is per MW")
    if fields["zone"].given and zones is not None:
        traits["zones"], traits["shares"] = _sites(fields["zone"], zones)
    return Grid(**axes, traits=Ldes(0, 1, 1, **traits))


def _sites(entry: Entry, zones: list[str]) -> tuple[tuple[str, ...], tuple[float, ...]]:
    if not zones:
        entry.error("names a zone, but the case has no zones.csv")
        return (), ()
    given = entry.named() if entry.is_mapping else {}
    names = list(given) if entry.is_mapping else [item.text() for item in entry.items()]
    shares = [share.number(SHARE, 0) for share in given.values()]
    sites = [zone_named(name, zones) or name for name in names]
    for site in sites:
        if site not in zones:
            entry.error(f"{quoted(site)} is not a zone; {choices(site, zones, 'zones')}")
    if not sites or len(set(sites)) < len(sites):
        entry.error("must name at least one zone, and each only once")
    elif shares and abs(sum(shares) - 1) > 1e-6:
        entry.error(f"has shares that sum to {sum(shares):.7g}; they must sum to 1")
    ordered = sorted(zip(sites, shares or [0.0] * len(sites), strict=True))
    total = math.fsum(shares)
    return tuple(site for site, _ in ordered), tuple(s / total for _, s in ordered if total)


def read_selection(entry: Entry, grid: Grid, variants: list[str]) -> Selection:
    """By default the middle capacity of the first curve, so that the report has one to show."""
    if not entry.given:
        middle = len(grid.power_gw) // 2
        chosen = grid.duration_h[:1], grid.efficiency[:1], grid.power_gw[middle : middle + 1]
        return Selection(frozenset(variants[:1]), *map(frozenset, chosen))
    fields = entry.fields([*AXES, "variant"], ["power_gw"]) if entry.is_mapping else {}
    fields.setdefault("power_gw", entry)
    axes = {}
    for name, allowed in AXES.items():
        on_grid = axes[name] = frozenset(getattr(grid, name))
        if name in fields and fields[name].given:
            axes[name] = frozenset(_axis(fields[name], allowed, may_be_empty=True))
            for value in sorted(axes[name] - on_grid if on_grid else ()):
                values = listed(f"{value:g}" for value in sorted(on_grid))
                fields[name].error(f"{value:g} is not one of the values of ldes.{name} ({values})")
    names = [item.text() for item in fields["variant"].items()] if "variant" in fields else []
    for name in names:
        if variants and name not in variants:
            fields["variant"].error(f"{quoted(name)} is not a variant; {choices(name, variants)}")
    return Selection(frozenset(names or variants), **axes)


def _axis(entry: Entry, allowed: Allowed, may_be_empty: bool = False) -> tuple[float, ...]:
    if entry.is_mapping:
        return _range(entry, allowed)
    values = entry.numbers(allowed)
    if entry.given and not values and not may_be_empty:
        entry.error(f"is an empty list: it needs at least {allowed}")
    return tuple(sorted({_clean(value) for value in values}))


def _range(entry: Entry, allowed: Allowed) -> tuple[float, ...]:
    keys = ("start", "stop", "step")
    fields = entry.fields(keys, keys)
    step_allowed = Allowed(POSITIVE.least, above_least=True, is_share=allowed.is_share)
    numbers = [fields[key].number(step_allowed if key == "step" else allowed, -1) for key in keys]
    if -1 in numbers:
        return ()
    start, stop, step = (Decimal(repr(number)) for number in numbers)
    if stop < start:
        entry.error(f"stop ({stop}) must not be below start ({start})")
        return ()
    steps = (stop - start) / step
    if steps >= limits.POINTS:
        entry.error(f"a step of {step:g} gives more than the limit of {limits.POINTS:,} points")
        return ()
    before_stop = int(steps - Decimal("1e-6")) + 1 if steps else 0
    values = [start + n * step for n in range(before_stop)]
    return tuple(sorted({_clean(float(value)) for value in (*values, stop)}))


def _clean(value: float) -> float:
    """Without the last-digit noise of arithmetic, so that 0.1 * 3 is the key 0.3."""
    return float(f"{value:.12g}")
