# The same study over three durations and three efficiencies. Synthetic weather.
name: california-sensitivity
case: california
retire: [gas-cc, gas-ct]
ldes:
  power_gw: {start: 0, stop: 75, step: 2.5}
  duration_h: [24, 100, 200]
  efficiency: [0.425, 0.55, 0.7]
targets_usd_per_kw: [1100]
