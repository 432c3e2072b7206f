# Iron-air, a clean firm plant or a new line? A made-up system over two weeks: a tour.
name: clean-options
case: clean-options
build: [renewable, storage]
clean_share: {technologies: [wind, solar, geothermal]}
baseline: same  # The same system and clean share, with none of what is valued.
finance: {discount_rate: 0.07, lifetime_years: 25}
variants:
  iron-air, clean share:
    ldes: {power_gw: {start: 0, stop: 1, step: 0.2}, duration_h: 100, efficiency: 0.425}
    targets: [{name: iron-air, usd_per_kw: 300, usd_per_kwh: 8}]
    clean_share: {share: [0.9, 1]}
  plant, clean share:
    value: {unit: new-geothermal, power_gw: {start: 0, stop: 1, step: 0.2}}
    clean_share: {share: [0.9, 1]}
  line, clean share:
    value: {unit: hills-city, power_gw: {start: 0, stop: 1, step: 0.2}}
    clean_share: {share: [0.9, 1]}
