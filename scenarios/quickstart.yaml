# Two winter weeks stand in for the year: a tour of the tool, not a finding. Synthetic weather.
name: quickstart
case: california
hours: 336
retire: [gas-cc, gas-ct]
ldes:
  power_gw: {start: 0, stop: 40, step: 4}
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw: [1100]
