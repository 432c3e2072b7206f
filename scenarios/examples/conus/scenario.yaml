# How much metal-air storage does a United States of wind and sun need, and does hydrogen take its place?
name: conus
case: case
build: [renewable, storage]
baseline: same
ldes:
  power_gw: {start: 0, stop: 600, step: 150}
  duration_h: 100
  efficiency: 0.46
  self_discharge_per_h: 1.38e-05
  charge_variable_cost_per_mwh: 0.001
# Li et al. give yearly costs. With these terms, a dollar a kW is a dollar a kW and year.
finance: {discount_rate: 0, lifetime_years: 1}
solver: {tolerance: 1e-8}  # The cost is so flat near the best amount that the usual gap blurs it.
variants:
  metal-air:
    targets: [{name: metal-air, usd_per_kwh: 1.877951}]  # Their 20 $/kWh, by the year.
  hydrogen:  # Its limit in storage.csv is 0, so it is built only where it is valued or a rival.
    value: {unit: hydrogen, power_gw: [0, 350, 700]}
  metal-air beside hydrogen:
    targets: [{name: metal-air, usd_per_kwh: 1.877951}]
    rivals: [hydrogen]
