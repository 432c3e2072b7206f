# Can storage take the place of gas in a three-area network, and does that hold when units fail?
name: rts-gmlc
case: case  # The folder one-node has the same system without its network.
retire: [gas-cc, gas-ct]
build: [renewable, storage, lines]
ldes:
  power_gw: {start: 0, stop: 6, step: 1}
  duration_h: 100
  efficiency: 0.425
targets_usd_per_kw: [300]  # An example, not a quotation.
replay: {samples: 20}
variants:
  perfect units: {}
  failing units:  # The rates of gen.csv. The plan derates each unit, and the replay lets it fail.
    set:
