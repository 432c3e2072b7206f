# How cheap must 100-hour storage be for California to do without gas in 2050?
name: california
case: case
retire: [gas-cc, gas-ct]
ldes:
  power_gw: {start: 0, stop: 75, step: 1}
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw: [1100]
