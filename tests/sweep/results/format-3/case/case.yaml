note: The figures of this case are made up.
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0.1
step_h: 120
