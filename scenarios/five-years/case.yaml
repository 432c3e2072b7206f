name: five-years
note: The figures of this case are made up, and its weather is synthetic, in daily means.
step_h: 24
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0
