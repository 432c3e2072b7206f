# What is LDES worth under a CO2 cap, and where? A made-up system over two weeks: a tour.
name: three-zones
case: three-zones
build: [renewable, storage, lines]
co2_cap_t_yr: 400000
baseline:  # The same system and cap, without LDES.
  build: [renewable, storage, lines]
  co2_cap_t_yr: 400000
ldes:
  power_gw: {start: 0, stop: 1.5, step: 0.25}
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw: [1100]
