name: format-2
case: case
build:
- renewable
- storage
- lines
co2_cap_t_yr: 400000
baseline:
  build:
  - renewable
  - storage
  - lines
  co2_cap_t_yr: 400000
ldes:
  power_gw:
  - 0
  - 0.25
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw:
- 1000
refine: false
