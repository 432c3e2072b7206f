name: format-1
case: case
retire: [gas]
ldes: {power_gw: [0, 1], duration_h: 100, efficiency: 0.425}
targets_usd_per_kw: [1100]
