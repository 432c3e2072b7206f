name: rts-gmlc-one-node
note: NREL's RTS-GMLC test system. Fixed costs, candidates and penalties are assumed.
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0.15
