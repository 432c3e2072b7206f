"""What may be built and retired in a system, and the targets that it must meet."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .system import LINES, Generator, Line, Store, Zone


@dataclass(frozen=True)
class CleanShare:
    """All other generators together give at most `1 - share` of the year's demand."""

    technologies: tuple[str, ...]
    share: float


@dataclass(frozen=True)
class Policy:
    """The limits of equations (17), (30) and (36). The default builds and retires nothing."""

    retire: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Least and most share retired, by technology."""
    build: frozenset[str] = frozenset()
    """Which candidates may be built: any of firm, renewable, storage, lines."""
    co2_cap_t_yr: float | None = None
    clean_share: CleanShare | None = None
    own_limits_mw: Mapping[str, float] = field(default_factory=dict)
    """Build limits by name, in place of all that `build` and the case allow."""

    def build_limit_mw(self, unit: Generator | Store | Line) -> float:
        if unit.name in self.own_limits_mw:
            return self.own_limits_mw[unit.name]
        if isinstance(unit, Line):
            return unit.max_new_mw if LINES in self.build else 0.0
        if unit.status != "candidate":
            return 0.0
        if isinstance(unit, Store):
            return unit.power_mw if "storage" in self.build else 0.0
        return unit.capacity_mw if unit.kind in self.build else 0.0

    def as_it_counts(self, item: Generator | Store | Line | Zone) -> object:
        """Without the values that cannot affect a solve. None if that is all of them."""
        if isinstance(item, Zone) or self.build_limit_mw(item) > 0:
            return item
        if isinstance(item, Line):
            return replace(item, max_new_mw=0.0, invest_cost_per_mw_yr=0.0)
        if item.status == "candidate" and not item.initial_mw:
            return None
        if isinstance(item, Generator):
            if item.can_retire and self.retire.get(item.technology, (0, 0))[0] == 1:
                return None
            return replace(item, invest_cost_per_mw_yr=0.0)
        unbuilt = replace(item, power_cost_per_mw_yr=0.0, energy_cost_per_mwh_yr=0.0)
        return replace(unbuilt, power_mw=0.0) if item.status == "candidate" else unbuilt

    def retire_limits_mw(self, unit: Generator) -> tuple[float, float]:
        least, most = self.retire.get(unit.technology, (0, 0))
        return (least * unit.capacity_mw, most * unit.capacity_mw) if unit.can_retire else (0, 0)

    def largest_mw(self, unit: Generator | Store) -> float:
        retired_mw = self.retire_limits_mw(unit)[0] if isinstance(unit, Generator) else 0.0
        return unit.initial_mw + self.build_limit_mw(unit) - retired_mw
