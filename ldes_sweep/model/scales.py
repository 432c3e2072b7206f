"""The sizes of a system's numbers, so that no answer depends on its units of power or money."""

import math
from statistics import median_low
from weakref import WeakKeyDictionary

import numpy as np

from .components.generator import Generator
from .components.store import Store
from .system import System
from .timeline import HOURS_PER_YEAR

PEAK_DEMAND = 100
"""Peak demand in the solvers' unit of power, whatever the system's size."""
_USUAL_COSTS_PER_MWH = (100, 20_000)
"""In dollars, the dearest cost is above the first, and a typical unit's is below the second."""
_typical_costs: WeakKeyDictionary[System, float] = WeakKeyDictionary()


def power_unit_mw(system: System) -> float:
    """The solvers' unit of power."""
    return system.size_mw / PEAK_DEMAND


def money_unit(system: System) -> float:
    """The solvers' unit of money: a power of 1000 that makes costs look like dollars."""
    typical, (least, most) = _typical_cost_per_mwh(system), _USUAL_COSTS_PER_MWH
    dearest = max(typical, system.imbalance_cost_per_mwh)
    if dearest < least:
        return float(1000.0 ** math.floor(math.log(dearest / least, 1000)))
    return float(1000.0 ** max(math.ceil(math.log(typical / most, 1000)), 0))


def allowed_gap_usd_yr(system: System, cost_usd_yr: float, tolerance: float) -> float:
    """Negative costs can cancel the total, and no gap is small relative to zero.

    So the cost counts as at least that of three minutes of peak demand, from a typical unit.
    """
    return tolerance * max(abs(cost_usd_yr), system.size_mw * _typical_cost_per_mwh(system) / 20)


def _typical_cost_per_mwh(system: System) -> float:
    """The median of the units that cost anything, if they ran all year."""
    if system not in _typical_costs:
        costs = [cost for unit in system.units if (cost := _cost_per_mwh(system, unit))]
        _typical_costs[system] = median_low(costs or [system.imbalance_cost_per_mwh / 100 or 1.0])
    return _typical_costs[system]


def _cost_per_mwh(system: System, unit: Generator | Store) -> float:
    running = unit.variable_cost_per_mwh
    yearly = abs(unit.fixed_om_per_mw_yr) + abs(unit.investment_per_mw_yr)
    mean = np.abs(system.series[running] if isinstance(running, str) else running).mean()
    return float(mean) + yearly / HOURS_PER_YEAR
