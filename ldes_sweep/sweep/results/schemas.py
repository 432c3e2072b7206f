"""The columns of every table. meanings.py explains them."""

from typing import TypeAlias

import polars as pl

Schema: TypeAlias = dict[str, pl.DataType]


def _text(names: str) -> Schema:
    return {name: pl.String() for name in names.split()}


def _numbers(names: str) -> Schema:
    return {name: pl.Float64() for name in names.split()}


def _counts(names: str) -> Schema:
    return {name: pl.Int64() for name in names.split()}


def _flags(names: str) -> Schema:
    return {name: pl.Boolean() for name in names.split()}


CURVE_KEYS = _text("variant") | _numbers("ldes_duration_h ldes_efficiency")
KEYS = CURVE_KEYS | _numbers("ldes_power_gw")
ASSET = _text("asset")
LATER_KEYS = ASSET | _numbers("power_gw")
"""They stand after the released columns, so that those keep their places."""
ORDER = (*CURVE_KEYS, "power_gw")
"""These tell any two points apart, and tables are sorted by them."""

_ADDED_LATER = _numbers("penalty_usd_yr emissions_t_yr co2_excess_t_yr co2_shadow_price_usd_per_t")
_ADDED_LATER |= _text("solved_by") | _numbers("clean_share clean_shadow_price_usd_per_mwh")
_ADDED_LATER |= _numbers("unserved_h peak_unserved_mw")

_VERDICT = _text("verdict") | _numbers("avoided_penalty_usd_yr")
RESULTS = (
    KEYS
    | _text("status message")
    | _numbers("baseline_cost_usd_yr system_cost_usd_yr lower_bound_usd_yr")
    | _numbers("opportunity_value_usd_yr budget_overrun_usd_yr")
    | _flags("viable")
    | _numbers("boundary_cost_usd_per_kw_yr boundary_cost_usd_per_kw boundary_cost_usd_per_kwh")
    | _numbers("marginal_value_usd_per_kw_yr unserved_mwh reserve_shortage_mwh solve_seconds")
    | _ADDED_LATER
    | LATER_KEYS
    | _numbers("added_value_usd_yr added_value_usd_per_kw")
    | _VERDICT
)
BASELINES = (
    _text("variant scenario case note status message")
    | _counts("hours")
    | _numbers("baseline_cost_usd_yr lower_bound_usd_yr unserved_mwh reserve_shortage_mwh")
    | _numbers("solve_seconds step_h")
    | _ADDED_LATER
)
SUMMARY = (
    CURVE_KEYS
    | _numbers("min_viable_power_gw peak_power_gw peak_boundary_cost_usd_per_kw")
    | _numbers("peak_boundary_cost_usd_per_kw_yr")
    | _flags("peak_at_range_edge viable_at_range_start viable_without_ldes complete refined")
    | ASSET
    | _numbers("highest_price_usd_per_kw")
    | _text("verdict")
    | _flags("peak_rests_on_penalty")
)
TARGETS = (
    CURVE_KEYS
    | _numbers("target_usd_per_kw min_viable_power_gw max_viable_power_gw")
    | _numbers("best_power_gw best_saving_usd_yr")
    | _flags("best_at_range_edge")
    | _text("target")
    | _numbers("power_cost_usd_per_kw energy_cost_usd_per_kwh")
    | ASSET
    | _flags("worth_building")
    | _text("verdict")
    | _numbers("own_saving_usd_yr")
)
DESIGN_SPACE = CURVE_KEYS | _numbers("energy_cost_usd_per_kwh power_cost_usd_per_kw") | ASSET
VARIANTS = (
    _text("variant family changes")
    | {"year": pl.Int64(), "start": pl.Datetime("us")}
    | _text("policy baseline_policy ldes_traits currency")
    | _numbers("discount_rate lifetime_years annuity_factor reserve_fraction")
    | _numbers("imbalance_cost_usd_per_mwh reserve_shortage_cost_usd_per_mwh")
    | _numbers("co2_price_usd_per_t co2_excess_cost_usd_per_t tolerance")
    | _text("method version written asset edits hourly")
    | _numbers("demand_mwh_yr peak_demand_mw co2_cap_t_yr baseline_co2_cap_t_yr")
    | _numbers("clean_shortfall_cost_usd_per_mwh")
    | _flags("unchanged")
    | _numbers("skipped_h ldes_fixed_om_usd_per_mw_yr ldes_self_discharge_per_h ldes_charge_ratio")
    | _numbers("ldes_variable_cost_usd_per_mwh ldes_charge_variable_cost_usd_per_mwh")
    | _text("ldes_zones")
)
TECHNOLOGIES = (
    _text("variant technology kind status")
    | _numbers("initial_mw build_limit_mw variable_cost_usd_per_mwh fixed_om_usd_per_mw_yr")
    | _numbers("investment_usd_per_mw_yr chosen_energy_usd_per_mwh_yr co2_t_per_mwh")
)

ACCOUNTS = {
    "costs": _text("component technology") | _numbers("cost_usd_yr"),
    "capacity": _text("unit technology kind zone")
    | _numbers("initial_mw built_mw retired_mw capacity_mw energy_mwh charge_power_mw"),
    "generation": _text("technology kind")
    | _numbers("energy_mwh_yr charge_mwh_yr reserve_mwh_yr available_mwh_yr")
    | _numbers("curtailment_mwh_yr simultaneous_mwh_yr spill_mwh_yr emissions_t_yr")
    | _numbers("revenue_usd_yr margin_usd_yr"),
    "lines": _text("line from_zone to_zone")
    | _numbers("initial_mw built_mw capacity_mw reverse_capacity_mw")
    | _numbers("flow_mwh_yr reverse_flow_mwh_yr loss_mwh_yr full_h_yr simultaneous_mwh_yr"),
    "zones": _text("zone")
    | _numbers("ldes_mw demand_mwh_yr unserved_mwh_yr surplus_mwh_yr emissions_t_yr")
    | _numbers("mean_price_usd_per_mwh"),
}
HOURLY = (
    {"hour": pl.Int32()}
    | _text("unit technology kind")
    | _numbers("output_mw charge_mw reserve_mw available_mw soc_mwh")
    | _numbers("demand_mw unserved_mw surplus_mw reserve_shortage_mw")
    | _numbers("energy_price_usd_per_mwh reserve_price_usd_per_mwh")
    | _text("zone")
    | _numbers("spill_mw flow_mw reverse_flow_mw")
)
DISPATCH = KEYS | HOURLY | LATER_KEYS | {"time": pl.Datetime("us")}

SOLVE = (
    _text("status message")
    | _numbers("solve_seconds system_cost_usd_yr lower_bound_usd_yr slope_usd_per_kw_yr")
    | _numbers("marginal_value_usd_per_kw_yr unserved_mwh reserve_shortage_mwh")
    | _ADDED_LATER
    | _numbers("marginal_penalty_usd_per_kw_yr jump_usd_yr")
    | {
        "misses": pl.List(
            pl.Struct(_text("component") | _numbers("amount_yr scale_yr penalty_usd_yr"))
        )
    }
)
MISSED = _text("component") | _numbers("missed_mwh_yr co2_excess_t_yr penalty_usd_yr")
_REPLAYED = _counts("replay_year") | _text("replay_hourly")
PART = SOLVE | {name: pl.List(pl.Struct(columns)) for name, columns in ACCOUNTS.items()}

TABLES = {
    "results": RESULTS,
    "refinements": RESULTS,
    "baselines": BASELINES,
    "summary": SUMMARY,
    "targets": TARGETS,
    "design_space": DESIGN_SPACE,
    "variants": VARIANTS,
    **{name: KEYS | columns | LATER_KEYS for name, columns in ACCOUNTS.items()},
    "technologies": TECHNOLOGIES,
    "best_capacity": KEYS | ACCOUNTS["capacity"] | LATER_KEYS,
    "misses": KEYS | LATER_KEYS | _counts("draw") | _flags("replayed") | _REPLAYED | MISSED,
    "findings": _text("finding place message numbers"),
}
"""By the name of each file."""
_DRAW = _counts("draw")


def _of_draws(schema: Schema, own: Schema) -> Schema:
    """`own` stands before the verdict's columns, where it was released."""
    return dict(list(schema.items())[: list(schema).index("verdict")]) | own | schema


OPTIONAL_TABLES: dict[str, Schema] = {
    "draws": _DRAW,
    "parameters": _text("parameter subject law"),
    "draw_results": _of_draws(RESULTS, _DRAW | _numbers("baseline_penalty_usd_yr")),
    "draw_summary": _of_draws(SUMMARY, _DRAW),
    "draw_targets": _of_draws(TARGETS, _DRAW),
    "uncertainty": KEYS
    | LATER_KEYS
    | _text("target")
    | _numbers("target_usd_per_kw")
    | _counts("draws draws_left_out")
    | _numbers(
        " ".join(
            f"{p}_boundary_cost_usd_per_kw" for p in ("p05", "p50", "p95", "p50_low", "p50_high")
        )
    )
    | _numbers("share_viable share_viable_low share_viable_high")
    | _counts("draws_on_penalty"),
    "sensitivity": CURVE_KEYS
    | LATER_KEYS
    | _text("answer parameter")
    | _counts("draws draws_left_out")
    | _numbers("share_of_variance share_of_variance_low share_of_variance_high"),
    "replay": KEYS
    | LATER_KEYS
    | _REPLAYED
    | _text("status message")
    | _numbers("system_cost_usd_yr lower_bound_usd_yr unserved_mwh unserved_h peak_unserved_mw")
    | _numbers("reserve_shortage_mwh penalty_usd_yr emissions_t_yr co2_excess_t_yr clean_share")
    | _numbers("opportunity_value_usd_yr")
    | _VERDICT,
}
"""Only a study with `uncertainty` or `replay` has these files. `draws` also has its parameters."""


def conformed(table: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """With the columns that it lacks as nulls."""
    absent = [pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in table]
    return table.with_columns(absent).select(*schema) if absent else table
