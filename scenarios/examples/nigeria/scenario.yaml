# What is 100-hour storage worth in a network that may already build batteries and hydrogen?
name: nigeria
case: case
build: [renewable, storage, firm, lines, converters]
co2_cap_t_yr: 0  # The network has this cap.
baseline: same  # The network's own problem.
ldes:
  power_gw: {start: 0, stop: 7.5, step: 0.5}
  duration_h: 100
  efficiency: 0.425
finance: {discount_rate: 0.07, lifetime_years: 20}
targets: [{name: iron-air, usd_per_kw: 300, usd_per_kwh: 8}]  # An example, in the network's euros.
