"""One point of a study as a PyPSA user would solve it, with reserve rows added through linopy."""

import numpy as np
import pandas as pd
import pypsa
import xarray as xr


def solve_with_pypsa(problem, threads=1, time_limit_s=np.inf):
    """The least cost in dollars a year."""
    network, constant_usd_yr = _network(problem)
    model = network.optimize.create_model(include_objective_constant=False)
    _add_reserve(network, model, problem.system)
    status, condition = network.optimize.solve_model(
        solver_name="highs",
        io_api="direct",
        solver_options={
            "solver": "hipo",
            "run_crossover": "choose",
            "threads": threads,
            "time_limit": time_limit_s,
        },
    )
    if condition != "optimal":
        raise RuntimeError(f"PyPSA ended with {status}, {condition}")
    return model.objective.value + constant_usd_yr


def _size(least_mw, most_mw, price_per_mw_yr):
    """PyPSA's attributes for a capacity, and the cost that they leave out of its objective."""
    if least_mw == most_mw:
        return {"p_nom": most_mw}, price_per_mw_yr * most_mw
    limits = {"p_nom_min": least_mw, "p_nom_max": most_mw}
    return {"p_nom_extendable": True, "capital_cost": price_per_mw_yr, **limits}, 0


def _network(problem):
    system, policy, ldes = problem.system, problem.policy, problem.ldes
    network = pypsa.Network()
    network.set_snapshots(range(system.steps))
    network.snapshot_weightings["objective"] = system.hour_weight

    def hourly(quantity):
        if isinstance(quantity, str):
            return pd.Series(system.series[quantity], network.snapshots)
        return quantity

    network.add("Bus", "node")
    network.add("Load", "demand", bus="node", p_set=pd.Series(system.demand_mw, network.snapshots))
    for name, sign in (("slack-unserved", 1), ("slack-surplus", -1)):
        cost, size_mw = system.imbalance_cost_per_mwh, 10 * system.size_mw
        network.add("Generator", name, bus="node", sign=sign, p_nom=size_mw, marginal_cost=cost)

    constant_usd_yr = ldes.fixed_om_per_mw_yr * ldes.power_mw
    for unit in system.generators:
        if (most_mw := policy.largest_mw(unit)) > 0:
            least_mw = unit.initial_mw - policy.retire_limits_mw(unit)[1]
            price = unit.fixed_om_per_mw_yr
            price += unit.invest_cost_per_mw_yr if unit.status == "candidate" else 0
            size, constant = _size(least_mw, most_mw, price)
            constant_usd_yr += constant
            ramps = {"ramp_limit_up": unit.ramp_up, "ramp_limit_down": unit.ramp_down}
            network.add(
                "Generator",
                unit.name,
                bus="node",
                p_max_pu=hourly(unit.availability),
                marginal_cost=hourly(unit.variable_cost_per_mwh),
                **size,
                **(ramps if unit.has_ramp_limit else {}),
            )

    def add_store(name, store, size):
        operation = {"max_hours": store.duration_h, "efficiency_store": store.efficiency}
        network.add(
            "StorageUnit", name, bus="node", cyclic_state_of_charge=True, **operation, **size
        )

    for store in system.stores:
        if (most_mw := policy.largest_mw(store)) > 0:
            price = store.power_cost_per_mw_yr + store.duration_h * store.energy_cost_per_mwh_yr
            size, constant = _size(store.initial_mw, most_mw, price + store.fixed_om_per_mw_yr)
            constant_usd_yr += constant - price * store.initial_mw
            add_store(store.name, store, size)
    add_store("ldes", ldes, {"p_nom": ldes.power_mw})
    return network, constant_usd_yr


def _capacities(network, model, component, names):
    """For fixed and for extendable units apart: their names, and their capacity."""
    table = network.components[component].static.loc[names]
    fixed, extendable = table.index[~table.p_nom_extendable], table.index[table.p_nom_extendable]
    if len(fixed):
        yield fixed, xr.DataArray(table.p_nom[fixed])
    if len(extendable):
        yield extendable, model[f"{component}-p_nom"].sel(name=extendable)


def _add_reserve(network, model, system):
    hours = network.snapshots

    def by_unit(names, value_of):
        columns = [system.values(value_of(name)) for name in names]
        return xr.DataArray(np.column_stack(columns), coords=[hours, names])

    units = {unit.name: unit for unit in system.generators if unit.reserve_factor > 0}
    providers = network.generators.index[network.generators.index.isin(list(units))]
    held = model.add_variables(0, coords=[hours, providers], name="generator-reserve")
    for names, capacity in _capacities(network, model, "Generator", providers):
        available = capacity * by_unit(names, lambda name: units[name].availability)
        factor = by_unit(names, lambda name: units[name].reserve_factor)
        reserve = held.sel(name=names)
        model.add_constraints(model["Generator-p"].sel(name=names) + reserve <= available)
        model.add_constraints(1 * reserve <= available * factor)

    stores = network.storage_units.index
    floors = {store.name: store.min_soc_mwh for store in system.stores}
    stored = model.add_variables(0, coords=[hours, stores], name="store-reserve")
    for names, capacity in _capacities(network, model, "StorageUnit", stores):
        discharge = model["StorageUnit-p_dispatch"].sel(name=names)
        model.add_constraints(discharge + stored.sel(name=names) <= capacity)
    floor = by_unit(stores, lambda name: floors.get(name, 0))
    model.add_constraints(model["StorageUnit-state_of_charge"] - stored >= floor)

    shortage = model.add_variables(0, coords=[hours], name="reserve-shortage")
    required = xr.DataArray(system.reserve_fraction * system.demand_mw, coords=[hours])
    model.add_constraints(held.sum("name") + stored.sum("name") + shortage >= required)
    price = by_unit(providers, lambda name: units[name].reserve_cost_per_mwh)
    cost = (held * price).sum() + system.reserve_shortage_cost_per_mwh * shortage.sum()
    model.objective = model.objective.expression + system.hour_weight * cost
