name: conus
note: Demand, wind, sun and costs are those of Li et al. 2024, with demand scaled to a mean of 450 GW.
imbalance_cost_per_mwh: 10000000  # They allow no lost load.
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0
