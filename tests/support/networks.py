"""A made-up PyPSA network in which every bus may build wind, sun, batteries and hydrogen."""

import numpy as np
import pandas as pd
import pypsa


def made_up_network(buses=8, steps=2920, step_h=3, seed=0):
    """A ring with chords, with gas under a cap of a twentieth of what gas alone would emit."""
    random, hour = np.random.default_rng(seed), np.arange(steps) * step_h
    winter, noon = np.cos(2 * np.pi * hour / 8760), -np.cos(2 * np.pi * (hour + step_h / 2) / 24)

    def weather(lasting_h):
        memory = np.exp(-np.arange(0, 5 * lasting_h, step_h) / lasting_h)
        shocks = random.normal(size=steps + len(memory) - 1)
        return np.convolve(shocks, memory / np.linalg.norm(memory), "valid")

    network, storms = pypsa.Network(name="made-up"), weather(48)
    network.set_snapshots(pd.date_range("2030", periods=steps, freq=f"{step_h}h"))
    network.snapshot_weightings[:] = step_h
    network.add("Carrier", ["AC", "wind", "solar", "battery", "H2"])
    network.add("Carrier", "gas", co2_emissions=0.2)
    share_of_year, demand_mwh = steps * step_h / 8760, 0

    def candidate(kind, name, cost_yr, size="p_nom", **more):
        varied = cost_yr * share_of_year * random.uniform(0.95, 1.05)
        network.add(kind, name, capital_cost=varied, **{f"{size}_extendable": True}, **more)

    names = [f"bus {n}" for n in range(buses)]
    for bus in names:
        network.add("Bus", bus, carrier="AC")
        demand_mw = random.uniform(300, 900) * (1 + 0.15 * (winter + noon) + 0.03 * weather(24))
        network.add("Load", bus, bus=bus, p_set=demand_mw)
        demand_mwh += step_h * demand_mw.sum()
        speed = random.uniform(-1.3, -0.5) + 0.4 * winter + 1.1 * storms + 0.7 * weather(12)
        sun = np.maximum(noon - 0.3 * winter, 0) * (random.uniform(0.4, 0.6) + 0.1 * weather(24))
        for carrier, cost, share in (
            ("wind", 11e4, 1 / (1 + np.exp(-speed))),
            ("solar", 45e3, sun),
        ):
            output = {"p_max_pu": share.clip(0, 1), "marginal_cost": random.uniform(0.01, 0.03)}
            candidate("Generator", f"{bus} {carrier}", cost, bus=bus, carrier=carrier, **output)
        gas = {"p_nom": 300, "efficiency": 0.5, "marginal_cost": random.uniform(60, 70)}
        network.add("Generator", f"{bus} gas", bus=bus, carrier="gas", **gas)
        for carrier, energy, into, out in (
            ("battery", 13e3, (23e3, 0.96), (0, 0.96)),
            ("H2", 200, (7e4, 0.65), (6e4, 0.5)),
        ):
            inner = f"{bus} {carrier}"
            network.add("Bus", inner, carrier=carrier)
            candidate("Store", inner, energy, "e_nom", bus=inner, carrier=carrier, e_cyclic=True)
            for end, (cost, efficiency), ends in (
                ("in", into, (bus, inner)),
                ("out", out, (inner, bus)),
            ):
                link = {"bus0": ends[0], "bus1": ends[1], "efficiency": efficiency}
                candidate("Link", f"{inner} {end}", cost, carrier=carrier, **link)
    pairs = [(n, (n + 1) % buses) for n in range(buses)] + [
        (n, n + 2) for n in range(0, buses - 2, 3)
    ]
    for n, (start, end) in enumerate(pairs):
        line = {"bus0": names[start], "bus1": names[end], "x": random.uniform(0.1, 0.3), "r": 0.01}
        candidate(
            "Line", f"line {n}", 15e3, "s_nom", s_nom=200, s_nom_min=200, carrier="AC", **line
        )
    cap = {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": 0.4 * demand_mwh / 20}
    network.add("GlobalConstraint", "co2", type="primary_energy", **cap)
    return network
