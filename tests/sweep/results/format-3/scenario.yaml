name: format-3
case: case
years: [2021]
retire: {gas: 0.5}
build: [renewable, storage, lines]
baseline: {build: [renewable, storage, lines]}
ldes: {power_gw: [0, 0.05], duration_h: 240, efficiency: 0.5}
targets_usd_per_kw: [500]
refine: false
variants:
  store: {co2_cap_t_yr: 150000}
  plant: {value: {unit: geothermal, power_gw: [0, 0.02]}}
  clean: {build: [], clean_share: {technologies: [wind, solar], share: 0.95}}
uncertainty:
  draws: 4
  parameters:
    gas-price: {scale: {technology: gas, column: variable_cost_per_mwh}, uniform: [0.8, 1.5]}
    wind-cost: {scale: {name: new-wind, column: invest_cost_per_mw_yr}, uniform: [0.8, 1.2]}
replay: {years: each, power_gw: [0.05]}
