# How sure is the answer, and does the fleet hold in other years? Made-up, in daily steps.
name: uncertain-costs
case: five-years
years: [2021]
retire: [gas]
baseline: {build: [renewable, storage]}
ldes:
  power_gw: [0, 0.3, 0.6, 0.9]
  duration_h: 100
  efficiency: 0.425
targets: [{name: iron-air, usd_per_kw: 300, usd_per_kwh: 8}]
uncertainty:
  draws: 64
  parameters:
    gas-price: {scale: {technology: gas, column: variable_cost_per_mwh}, triangular: [0.5, 1, 2]}
    wind-cost: {scale: {technology: wind, column: invest_cost_per_mw_yr}, uniform: [0.7, 1.3]}
    solar-cost: {scale: {technology: solar, column: invest_cost_per_mw_yr}, uniform: [0.7, 1.3]}
replay: {years: each}
price_cap_per_mwh: 1000
