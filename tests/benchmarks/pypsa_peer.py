"""One point of a study as a PyPSA user would solve it; linopy adds the rows that PyPSA lacks."""

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

from ldes_sweep.model.limits import co2_excess_cost_per_t


def solve_with_pypsa(problem, threads=1, time_limit_s=np.inf, solver="hipo"):
    """The least cost in dollars a year."""
    system = problem.system
    assert not any([problem.policy.constraints, system.timeline.is_uneven, system.reserve_mw])
    assert not any(unit.ports[1:] or unit.reserve_need for unit in system.generators)
    assert not any(store.min_fill or store.initial_soc_mwh is not None for store in system.stores)
    peer = _Peer(problem)
    network = peer.network
    model = network.optimize.create_model(include_objective_constant=False)
    peer.tie_sizes(model)
    if problem.system.reserve_fraction > 0:
        peer.add_reserve(model)
    if problem.policy.co2_cap_t_yr is not None:
        peer.add_cap(model)
    status, condition = network.optimize.solve_model(
        solver_name="highs",
        io_api="direct",
        solver_options={
            "solver": solver,
            "run_crossover": "choose",
            "threads": threads,
            "time_limit": time_limit_s,
        },
    )
    if condition != "optimal":
        raise RuntimeError(f"PyPSA ended with {status}, {condition}")
    return model.objective.value + peer.constant_usd_yr


class _Peer:
    def __init__(self, problem):
        self.system, self.policy, self.ldes = problem.system, problem.policy, problem.ldes
        self.constant_usd_yr = self.ldes.fixed_om_per_mw_yr * self.ldes.power_mw
        self.network = network = pypsa.Network()
        self.stores, self.paired_lines, self.free_sites = [], [], []
        system = self.system
        network.set_snapshots(range(system.steps))
        network.snapshot_weightings[["objective", "generators"]] = system.timeline.hour_weight
        network.snapshot_weightings["stores"] = system.step_h
        demands = {zone.name: system.zone_demand_mw(zone) for zone in system.zones}
        for bus, demand_mw in (demands or {"node": system.demand_mw}).items():
            network.add("Bus", bus)
            network.add("Load", bus, bus=bus, p_set=pd.Series(demand_mw, network.snapshots))
            slack = {"p_nom": 10 * system.size_mw, "marginal_cost": system.imbalance_cost_per_mwh}
            most = pd.Series(demand_mw / slack["p_nom"], network.snapshots)
            network.add("Generator", f"unserved {bus}", bus=bus, p_max_pu=most, **slack)
            network.add("Generator", f"surplus {bus}", bus=bus, sign=-1, **slack)
        for unit in system.units:
            if self.policy.largest_mw(unit) > 0:
                (self._add_generator if unit in system.generators else self._add_store)(unit)
        for line in system.lines:
            self._add_line(line)
        self._add_ldes()

    def _hourly(self, quantity, factor=1, plus=0):
        if isinstance(quantity, str):
            return pd.Series(factor * self.system.series[quantity] + plus, self.network.snapshots)
        return factor * quantity + plus

    def _size(self, least, most, price, sunk=0, name="p_nom"):
        """PyPSA's attributes for a capacity. What they leave out goes to the constant."""
        self.constant_usd_yr += (price * most if least == most else 0) - sunk
        if least == most:
            return {name: most}
        limits = {f"{name}_min": least, f"{name}_max": most}
        return {f"{name}_extendable": True, "capital_cost": price, **limits}

    def _add_generator(self, unit):
        system, policy = self.system, self.policy
        price = unit.fixed_om_per_mw_yr + unit.invest_cost_per_mw_yr * (unit.status == "candidate")
        least_mw = unit.initial_mw - policy.retire_limits_mw(unit)[1]
        more = self._size(least_mw, policy.largest_mw(unit), price)
        if unit.has_ramp_limit:
            more["ramp_limit_up"] = unit.ramp_up * (system.step_h if unit.ramp_up < 1 else 1)
            more["ramp_limit_down"] = unit.ramp_down * (system.step_h if unit.ramp_down < 1 else 1)
        if unit.min_output:
            more["p_min_pu"] = pd.Series(system.least_share(unit), self.network.snapshots)
        co2_cost = system.co2_price_per_t * unit.co2_t_per_mwh
        self.network.add(
            "Generator",
            unit.name,
            bus=system.node_of(unit) or "node",
            sign=unit.sign,
            p_max_pu=self._hourly(unit.availability),
            marginal_cost=self._hourly(unit.variable_cost_per_mwh, unit.sign, co2_cost),
            e_sum_max=unit.max_energy_mwh_yr,
            **more,
        )

    def _add_store(self, store):
        if store.chooses_energy or store.chooses_charge_power:
            self._add_split_store(store)
            return
        price = store.power_cost_per_mw_yr + store.duration_h * store.energy_cost_per_mwh_yr
        sizes_mw = store.initial_mw, self.policy.largest_mw(store)
        size = self._size(*sizes_mw, price + store.fixed_om_per_mw_yr, price * store.initial_mw)
        self._add_storage_unit(store.name, store, size)

    def _add_storage_unit(self, name, store, size):
        self.network.add(
            "StorageUnit",
            name,
            bus=self.system.node_of(store) or "node",
            cyclic_state_of_charge=True,
            max_hours=store.duration_h,
            efficiency_store=store.efficiency,
            standing_loss=store.self_discharge_per_h,
            p_min_pu=-store.charge_ratio,
            inflow=self._hourly(store.inflow or 0),
            marginal_cost=self._hourly(store.variable_cost_per_mwh),
            **size,
        )
        self.stores.append((name, store, False))

    def _add_split_store(self, store):
        """A Store and two Links, as PyPSA models a candidate with three sizes."""
        assert store.initial_mw == 0
        assert store.inflow is None
        network, name, bus = self.network, store.name, self.system.node_of(store) or "node"
        energy = self._size(0, np.inf, store.energy_cost_per_mwh_yr, name="e_nom")
        network.add("Bus", f"{name} bus")
        loss = store.self_discharge_per_h
        network.add("Store", name, bus=f"{name} bus", e_cyclic=True, standing_loss=loss, **energy)
        network.add(
            "Link",
            f"{name} in",
            bus0=bus,
            bus1=f"{name} bus",
            efficiency=store.efficiency,
            marginal_cost=self._hourly(store.charge_variable_cost_per_mwh),
            **self._size(0, np.inf, store.charge_power_cost_per_mw_yr or 0),
        )
        network.add(
            "Link",
            f"{name} out",
            bus0=f"{name} bus",
            bus1=bus,
            marginal_cost=self._hourly(store.variable_cost_per_mwh),
            **self._size(0, store.power_mw, store.power_cost_per_mw_yr + store.fixed_om_per_mw_yr),
        )
        self.stores.append((name, store, True))

    def _add_line(self, line):
        new_mw, price = self.policy.build_limit_mw(line), line.invest_cost_per_mw_yr
        sizes = line.capacity_mw, line.capacity_mw + new_mw, price, price * line.capacity_mw
        ends, share = {"bus0": line.from_zone, "bus1": line.to_zone}, self._hourly(line.profile)
        is_even = line.initial_reverse_mw == line.capacity_mw and not line.one_way
        is_plain = is_even and not (line.loss or any(line.costs_per_mwh))
        if line.reactance is not None:
            assert is_plain
            size = self._size(*sizes, name="s_nom")
            self.network.add("Line", line.name, x=line.reactance, s_max_pu=share, **ends, **size)
            return
        flow = {"efficiency": 1 - line.loss, "p_max_pu": share}
        flow["marginal_cost"] = self._hourly(line.cost_per_mwh)
        least = -share if is_plain else 0
        self.network.add("Link", line.name, p_min_pu=least, **ends, **flow, **self._size(*sizes))
        if not (is_plain or line.one_way):
            size = self._size(line.initial_reverse_mw, line.initial_reverse_mw + new_mw, 0)
            ends = {"bus0": line.to_zone, "bus1": line.from_zone}
            flow["marginal_cost"] = self._hourly(line.costs_per_mwh[1])
            self.network.add("Link", f"{line.name} back", **ends, **flow, **size)
            self.paired_lines += [line] if new_mw else []

    def _add_ldes(self):
        ldes, sites = self.ldes, self.ldes.sites(self.system)
        shares = ldes.shares or ((1,) if len(sites) == 1 or ldes.power_mw == 0 else ())
        for n, site in enumerate(sites):
            name = f"ldes {site.zone}"
            if shares:
                self._add_storage_unit(
                    name, site, {"p_nom": ldes.power_mw * shares[n % len(shares)]}
                )
            else:
                self._add_storage_unit(name, site, self._size(0, ldes.power_mw, 0))
                self.free_sites.append(name)

    def tie_sizes(self, model):
        """Also the charging costs of storage units, for which PyPSA has no attribute."""

        def link(name):
            return model["Link-p_nom"].sel(name=name, drop=True)

        for line in self.paired_lines:
            difference_mw = line.capacity_mw - line.initial_reverse_mw
            model.add_constraints(link(line.name) - link(f"{line.name} back") == difference_mw)
        if self.free_sites:
            sites_mw = model["StorageUnit-p_nom"].sel(name=self.free_sites).sum()
            model.add_constraints(sites_mw == self.ldes.power_mw)
        for name, store, is_split in self.stores:
            if is_split:
                energy, power = model["Store-e_nom"].sel(name=name, drop=True), link(f"{name} out")
                model.add_constraints(energy - store.duration_h * power >= 0)
                if (most_h := store.max_duration_h or store.duration_h) < np.inf:
                    model.add_constraints(energy - most_h * power <= 0)
                if not store.chooses_charge_power:
                    model.add_constraints(link(f"{name} in") - store.charge_ratio * power == 0)
                continue
            if store.charge_variable_cost_per_mwh:
                charge = model["StorageUnit-p_store"].sel(name=name, drop=True)
                price = self._by_hour(self.system.values(store.charge_variable_cost_per_mwh))
                self._add_cost(model, self.system.timeline.hour_weight * (charge * price).sum())
            if store.min_soc_mwh and self.system.reserve_fraction == 0:
                charge = model["StorageUnit-state_of_charge"].sel(name=name, drop=True)
                model.add_constraints(charge >= store.min_soc_mwh)

    def add_cap(self, model):
        system, present = self.system, set(self.network.generators.index)
        rates = {u.name: u.co2_t_per_mwh for u in system.generators if u.name in present}
        rates = xr.DataArray(pd.Series(rates, dtype=float).rename_axis("name"))
        excess = model.add_variables(0, name="co2-excess")
        emitted = (model["Generator-p"].sel(name=rates["name"]) * rates).sum()
        model.add_constraints(
            system.timeline.hour_weight * emitted - excess <= self.policy.co2_cap_t_yr
        )
        self._add_cost(model, co2_excess_cost_per_t(system) * excess)

    def add_reserve(self, model):
        system, network, hours = self.system, self.network, self.network.snapshots

        def by_unit(names, value_of):
            columns = [system.values(value_of(name)) for name in names]
            return xr.DataArray(np.column_stack(columns), coords=[hours, names])

        shortage = model.add_variables(0, coords=[hours], name="reserve-shortage")
        total, cost = 1 * shortage, system.reserve_shortage_cost_per_mwh * shortage.sum()
        units = {unit.name: unit for unit in system.generators if unit.reserve_factor > 0}
        providers = network.generators.index[network.generators.index.isin(list(units))]
        if len(providers):
            held = model.add_variables(0, coords=[hours, providers], name="generator-reserve")
            for names, capacity in self._capacities(model, "Generator", providers):
                available = capacity * by_unit(names, lambda name: units[name].availability)
                factor = by_unit(names, lambda name: units[name].reserve_factor)
                reserve = held.sel(name=names)
                model.add_constraints(model["Generator-p"].sel(name=names) + reserve <= available)
                model.add_constraints(1 * reserve <= available * factor)
            price = by_unit(providers, lambda name: units[name].reserve_cost_per_mwh)
            total, cost = total + held.sum("name"), cost + (held * price).sum()

        stores = network.storage_units.index
        floors = {store.name: store.min_soc_mwh for store in system.stores}
        stored = model.add_variables(0, coords=[hours, stores], name="store-reserve")
        for names, capacity in self._capacities(model, "StorageUnit", stores):
            discharge = model["StorageUnit-p_dispatch"].sel(name=names)
            model.add_constraints(discharge + stored.sel(name=names) <= capacity)
        floor = by_unit(stores, lambda name: floors.get(name, 0))
        model.add_constraints(model["StorageUnit-state_of_charge"] - stored >= floor)
        total += stored.sum("name")
        for name in network.stores.index:
            own = model.add_variables(0, coords=[hours], name=f"reserve of {name}")
            out, power = (
                model[f"Link-{v}"].sel(name=f"{name} out", drop=True) for v in ("p", "p_nom")
            )
            model.add_constraints(out + own - power <= 0)
            model.add_constraints(model["Store-e"].sel(name=name, drop=True) - own >= 0)
            total += own
        model.add_constraints(total >= self._by_hour(system.reserve_fraction * system.demand_mw))
        self._add_cost(model, system.timeline.hour_weight * cost)

    def _capacities(self, model, component, names):
        """For fixed and for extendable units apart: their names, and their capacity."""
        table = self.network.components[component].static.loc[names]
        fixed, extendable = (
            table.index[~table.p_nom_extendable],
            table.index[table.p_nom_extendable],
        )
        if len(fixed):
            yield fixed, xr.DataArray(table.p_nom[fixed])
        if len(extendable):
            yield extendable, model[f"{component}-p_nom"].sel(name=extendable)

    def _by_hour(self, values):
        return xr.DataArray(values, coords=[self.network.snapshots])

    @staticmethod
    def _add_cost(model, cost):
        model.objective = model.objective.expression + cost
