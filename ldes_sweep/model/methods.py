"""Choose the method for a problem, say why, and guess what it will take. It loads no solver."""

from dataclasses import dataclass

from .causes import firm_needs
from .dimensions import count_variables
from .limits import RELIABILITY
from .pools import Pools, reduced, unit_by_unit
from .problem import Problem
from .settings import Method

_SMALL_BELOW_VARIABLES = 50_000
_SMALL_BELOW_BREADTH, _NETWORK_FROM_BREADTH = 60, 800
"""Stores times the units whose size is chosen. With many, even a few days are slow for Benders."""
_FEW_POINTS = 20
"""With zones, Benders' time follows the range of a sweep more than the number of its points."""


@dataclass(frozen=True)
class Choice:
    method: Method
    """Never `fast`."""
    reason: str
    core_seconds: float
    """For all the points. Like the memory, it is fitted to the benchmarks, and is far rougher."""
    memory_bytes: int
    """Of one worker."""


def choose(problem: Problem, asked: Method, points: int) -> Choice:
    pools = unit_by_unit(problem) if asked == "reference" else reduced(problem)
    method, reason = (
        _rule(problem, pools, points) if asked == "fast" else (asked, "it was asked for")
    )
    needs = {"benders": _benders_needs, "interior": _interior_needs, "reference": _reference_needs}
    core_seconds, memory_bytes = needs[method](problem, pools, points)
    return Choice(method, reason, core_seconds, round(memory_bytes))


def capability_bytes(problem: Problem, steps: int) -> int:
    """For the credit of that problem's fleet: each of its years keeps a program warm."""
    return 400_000_000 + 2_500 * steps * _balances(problem, reduced(problem))


def is_small(problem: Problem, pools: Pools) -> bool:
    return count_variables(problem, pools) < _SMALL_BELOW_VARIABLES


def _rule(problem: Problem, pools: Pools, points: int) -> tuple[Method, str]:
    stores, sized, seasonal = len(pools.stores), _sized(problem), _seasonal(problem)
    if sized and firm_needs(problem):
        return "interior", "some sizes may leave no dispatch, which benders cannot cut off"
    if stores * sized < _SMALL_BELOW_BREADTH and is_small(problem, pools):
        return "benders", "the model is small"
    if problem.soft_limits or problem.constrained or RELIABILITY in problem.limits:
        return "interior", "a yearly limit joins all hours"
    if stores * sized >= _NETWORK_FROM_BREADTH:
        return "interior", f"it has {stores} pooled stores and chooses the size of {sized} units"
    if seasonal:
        return "interior", f"it sizes {seasonal} store(s) that may hold more than a day"
    if _free_places(problem) > 1:
        return "interior", f"it shares the power among {_free_places(problem)} places"
    if problem.system.lines and sized and points <= _FEW_POINTS:
        return "interior", "it has zones, and too few points to repay a cold start of benders"
    return "benders", "it has few stores and decisions"


def _seasonal(problem: Problem) -> int:
    """How many stores have an energy to be chosen, and may hold more than a day."""
    policy = problem.policy
    stores = [s for s in problem.system.stores if policy.build_limit_mw(s) > 0]
    stores = [s for s in stores if s.chooses_energy or s.name not in policy.own_limits_mw]
    return sum((store.max_duration_h or store.duration_h) > 24 for store in stores)


def _sized(problem: Problem) -> int:
    """How many units, lines and places for the asset have a size to be chosen."""
    system, policy = problem.system, problem.policy
    built = sum(policy.build_limit_mw(unit) > 0 for unit in (*system.units, *system.lines))
    retired = sum(len(set(policy.retire_limits_mw(unit))) > 1 for unit in system.generators)
    return built + retired + _free_places(problem)


def _free_places(problem: Problem) -> int:
    return problem.asset.free_places(problem.system) if problem.asset else 0


def _balances(problem: Problem, pools: Pools) -> int:
    """Of zones and stores, in one step."""
    return max(len(problem.system.zones), 1) + len(pools.stores)


def _benders_needs(problem: Problem, pools: Pools, points: int) -> tuple[float, float]:
    # HiGHS always holds the balances, with most of their columns, and more of them under a cap.
    balances = _balances(problem, pools) * problem.system.steps
    bytes_each = 5_000 if problem.soft_limits else 3_000
    cold_start_points = 4 if _sized(problem) else 0
    seconds = 6e-5 * balances * (points + cold_start_points)
    return seconds, 750e6 + 150 * count_variables(problem, pools) + bytes_each * balances


def _interior_needs(problem: Problem, pools: Pools, points: int) -> tuple[float, float]:
    steps, variables = problem.system.steps, count_variables(problem, pools)
    rows = _balances(problem, pools) + sum(group.units[0].has_ramp_limit for group in pools.groups)
    rows += len(problem.system.lines) // 2
    border = rows + _sized(problem)
    # Leaving out candidates spares about two thirds of the arithmetic.
    operations = steps * rows * (border + rows) ** 2 / 3
    seconds = (points + 1) * (8e-6 * variables + 1.4e-9 * operations)  # A cold start counts twice.
    return seconds, 700e6 + 400 * variables + 6 * steps * rows**2


def _reference_needs(problem: Problem, pools: Pools, points: int) -> tuple[float, float]:
    variables = count_variables(problem, pools)
    return points * 3e-4 * variables, 300e6 + 2_500 * variables
