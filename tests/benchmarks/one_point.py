"""Solve one point by a peer method and print its cost: one_point.py METHOD SCENARIO POWER_GW."""

import os
import sys

from ldes_sweep.model.problem import Problem
from ldes_sweep.sweep.inputs.scenario.scenario import load_scenario


def main(method, scenario_path, power_gw):
    scenario = load_scenario(scenario_path)
    variant = scenario.variants[0]
    problem = Problem(variant.system, variant.policy, variant.asset.at(1e3 * power_gw))
    if method == "pypsa":
        from pypsa_peer import solve_with_pypsa

        cost_usd_yr = solve_with_pypsa(problem, threads=os.cpu_count())
    else:
        from ldes_sweep.model.whole import solve_reference

        cost_usd_yr = solve_reference(problem, scenario.settings.tolerance).cost_usd_yr
    print(f"\ncost_usd_yr {float(cost_usd_yr)!r}")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
