name: oahu
note: Demand, wind and sun are those of Oahu from 2006 to 2019. The fleet and all costs are made up.
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0.1
