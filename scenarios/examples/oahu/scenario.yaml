# Can storage take the place of an island's oil, and does a fleet planned on one year hold through 14?
name: oahu
case: case
years: [2006]  # Without this line, one fleet is planned for all 14 years, which takes minutes.
retire: [oil]
baseline: {build: [renewable, storage]}
ldes:
  power_gw: {start: 0, stop: 3, step: 0.25}
  duration_h: 100
  efficiency: 0.425
targets: [{name: iron-air, usd_per_kw: 300, usd_per_kwh: 8}]  # An example, not a quotation.
replay: {years: each}
price_cap_per_mwh: 1000
