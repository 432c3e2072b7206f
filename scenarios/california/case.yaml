# The paper's fleet with assumed costs; docs/california.md gives the sources.
# hourly.parquet is written by `python -m ldes_sweep.sweep.importers.weather`.
name: california-synthetic
note: The hourly weather and demand of this case are synthetic, and the paper's own numbers are not reproduced.
imbalance_cost_per_mwh: 9000
reserve_shortage_cost_per_mwh: 1000
reserve_fraction: 0.15
