name: my-study
case: case                 # A folder, relative to this file.
# hours: 168               # Use only the first hours, for a quick look.

# Technologies to retire. Shares work too: {gas: 0.5}, or {gas: [0, 1]} to let the model choose.
retire: [gas]

ldes:                      # Each axis is a number, a list, or {start, stop, step}.
  power_gw: {start: 0, stop: 2, step: 0.2}
  duration_h: 100
  efficiency: 0.425        # Round trip.

targets_usd_per_kw: [1100] # Which capacities pay at these overnight costs?
finance: {discount_rate: 0.025, lifetime_years: 20}
# dispatch: peak           # Keep the hours at the highest boundary cost, not at the best amount.

# variants:                # Each is crossed with the LDES axes and has its own baseline.
#   reference: {}
#   dear-gas: {scale: [{technology: gas, column: variable_cost_per_mwh, by: [1.5, 2]}]}
#   hydrogen: {ldes: {duration_h: 500, efficiency: 0.35}, finance: {lifetime_years: 30}}
#   thin-reserve: {reserve_fraction: 0.06}
