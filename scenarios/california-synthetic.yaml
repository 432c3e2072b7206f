# The paper's study: retire all gas, and add 0 to 75 GW of 100-hour storage. Synthetic weather.
name: california-synthetic
case: california
retire: [gas-cc, gas-ct]
ldes:
  power_gw: {start: 0, stop: 75, step: 1}
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw: [1100]  # The US DOE's target for multi-day storage.
dispatch: peak
