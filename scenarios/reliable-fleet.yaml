# What is the storage worth for reliability? Made-up, in daily steps, with made-up outages.
name: reliable-fleet
case: five-years
retire: {gas: 0.75}
baseline: {build: [renewable, storage], retire: {gas: [0, 1]}}
reliability: {unserved_share: 2e-4}
ldes:
  power_gw: [0, 0.1, 0.2, 0.4]
  duration_h: 100
  efficiency: 0.425
targets: [{name: iron-air, usd_per_kw: 300, usd_per_kwh: 8}]
variants:
  outages:
    set:
      - {technology: gas, column: forced_outage_rate, to: 0.06}
      - {technology: gas, column: unit_size_mw, to: 200}
      - {technology: gas, column: mean_repair_h, to: 72}
replay: {power_gw: 0.2, samples: 100, foresight_h: 48}
capacity_credit: {power_gw: [0.1, 0.2, 0.4], samples: 16}
