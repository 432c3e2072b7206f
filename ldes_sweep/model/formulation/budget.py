"""The opportunity model in the paper's own form. Sweeps minimise cost instead: same answer."""

import pyomo.core as pyo

from .variables import Model


def maximise_opportunity_value(m: Model, baseline_cost_usd_yr: float) -> None:
    """Equations (37), (38), (39): the dearest asset that keeps the system within q*.

    Changes a cost-minimising model in place.
    """
    power_mw = m.problem.power_mw
    if power_mw <= 0:
        raise ValueError("the boundary cost is unbounded at a power of zero")
    m.boundary_cost_usd_per_mw_yr = pyo.Var(within=pyo.NonNegativeReals)
    m.overrun_usd_yr = pyo.Var(within=pyo.NonNegativeReals)
    m.budget = pyo.Constraint(
        expr=power_mw * m.boundary_cost_usd_per_mw_yr + m.system_cost_usd_yr.expr
        <= baseline_cost_usd_yr + m.overrun_usd_yr
    )
    # Anything above 1 / power stops an overrun from paying for itself.
    overrun_penalty = 2 / power_mw
    m.system_cost_usd_yr.deactivate()
    m.opportunity = pyo.Objective(
        expr=m.boundary_cost_usd_per_mw_yr - overrun_penalty * m.overrun_usd_yr, sense=pyo.maximize
    )
