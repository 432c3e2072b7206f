name: california
note: Demand, sun, onshore wind and hydro have the shapes of Cambium's California in 2024. Offshore wind is synthetic, and the paper's own numbers are not reproduced.
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0.15
