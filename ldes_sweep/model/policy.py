"""What may be built and retired in a system, and the targets that it must meet."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .components import Sized
from .constraints import Constraint


@dataclass(frozen=True)
class CleanShare:
    """All other generators together give at most `1 - share` of the year's demand."""

    technologies: tuple[str, ...]
    share: float


@dataclass(frozen=True)
class PlanningReserve:
    """Capacity times its credit is at least `1 + margin` times peak demand."""

    margin: float
    credit: tuple[tuple[str, float], ...]
    """By technology. Any other has none."""
    peak_factor: float = 1.0
    """The true peak over that of the steps, where those are means."""


@dataclass(frozen=True)
class UnservedLimit:
    """On all unserved energy that has a penalty, with what shedding units give."""

    most_mwh_yr: float
    excess_cost_per_mwh: float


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
    fuel_zones: tuple[str, ...] = ()
    """Where a held fleet's plan had a plant that is not clean, though it may have built none."""
    unserved_limit: UnservedLimit | None = None
    """Only `shedding.py` sets it."""
    constraints: tuple[Constraint, ...] = ()
    """The user's own, those of the case included."""
    is_elastic: bool = False
    """Whether its hard ones on totals may be missed, at a penalty. Only `conflicts.py` sets it."""
    held_asset: Mapping[str, float] = field(default_factory=dict)
    """In a held fleet, the share of each unit or line that is the valued asset."""
    unserved_share: float | None = None
    """The reliability standard. With one, unserved electricity has no penalty."""
    planning_reserve: PlanningReserve | None = None
    tie_break_per_mwh: float = 0.0
    """On what the standard lets go unserved. Only `shedding.py` sets it."""
    eased_limit: tuple[str, float] | None = None
    """A limit, and the share of its least amount that it is raised to. Only `easing.py` sets it."""
    offered: frozenset[str] = frozenset()
    """The candidates that may be built whatever `build` says: rivals, and a portfolio's."""
    portfolio: frozenset[str] = frozenset()
    """Those of them whose earnings are counted, in a problem with no asset."""
    price_cap_per_mwh: float | None = None
    """For a second account of earnings. It changes no decision."""

    @property
    def has_hard_constraints(self) -> bool:
        is_built_in = self.unserved_share is not None or self.planning_reserve is not None
        return is_built_in or any(constraint.penalty is None for constraint in self.constraints)

    def build_limit_mw(self, unit: Sized) -> float:
        if unit.name in self.own_limits_mw:
            return self.own_limits_mw[unit.name]
        is_allowed = unit.build_word in self.build or unit.name in self.offered
        return unit.build_limit_mw if is_allowed else 0.0

    def retire_limits_mw(self, unit: Sized) -> tuple[float, float]:
        least, most = self.retire.get(unit.technology, (0, 0))
        return (least * unit.initial_mw, most * unit.initial_mw) if unit.can_retire else (0, 0)

    def largest_mw(self, unit: Sized) -> float:
        return unit.initial_mw + self.build_limit_mw(unit) - self.retire_limits_mw(unit)[0]
