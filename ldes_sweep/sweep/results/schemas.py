"""The columns of every table. Each is declared once, where it first stands.

The Parquet files, the export and the manual all take its meaning from here.
"""

from itertools import takewhile
from typing import TypeAlias

import polars as pl

Schema: TypeAlias = dict[str, pl.DataType]

MEANINGS: dict[str, str] = {}
_TYPES: Schema = {}
_TEXT, _NUMBER = pl.String(), pl.Float64()
_KINDS = {"text": _TEXT, "number": _NUMBER, "count": pl.Int64(), "step": pl.Int32()}
_KINDS |= {"flag": pl.Boolean(), "time": pl.Datetime("us")}
_UNITS = {
    **{unit.lower(): unit for unit in ("GW", "MW", "MWh", "kW", "kWh", "h", "t", "yr")},
    **{"seconds": "s", "years": "yr", "hours": "h"},
}


def _columns(text: str) -> Schema:
    """A line is a new column, as `name | kind | meaning`, or the names of some from above."""
    names = []
    for line in text.strip().splitlines():
        own, *declaration = line.split(" | ")
        if declaration:
            assert own not in _TYPES, f"{own} is declared twice"
            _TYPES[own], MEANINGS[own] = _KINDS[declaration[0]], declaration[1]
        names += own.split()
    return {name: _TYPES[name] for name in names}


CURVE_KEYS = _columns("""
variant | text | The variant's name
ldes_duration_h | number | The LDES's energy over its power; null for a baseline
ldes_efficiency | number | Its round-trip efficiency; null for a baseline
""")
KEYS = CURVE_KEYS | _columns("""
ldes_power_gw | number | Its power; null for a baseline
""")
LATER_KEYS = _columns("""
asset | text | What is valued: ldes, or a unit's name; several are joined by +. Null for a baseline and a least-cost plan. The three ldes keys are null for anything but LDES
power_gw | number | The asset's new power; null for a baseline
""")
"""They stand after the released columns, so that those keep their places."""
ASSET = _columns("asset")
ORDER = (*CURVE_KEYS, "power_gw")
"""These tell any two points apart, and tables are sorted by them."""

_OF_EVERY_SOLVE = _columns("""
penalty_usd_yr | number | The part of the cost that is penalties
emissions_t_yr | number | CO2 emitted
co2_excess_t_yr | number | Emissions above the cap; null without one
co2_shadow_price_usd_per_t | number | What a cap one tonne looser would save; null without one
solved_by | text | Which method found it: benders, interior, reference, or whole after a fallback to one program. Null in results of format versions 1 and 2
clean_share | number | 1 less the electricity that is not clean or not served, over demand; null without such a policy
clean_shadow_price_usd_per_mwh | number | What one more MWh that is not clean would save; null without such a policy
unserved_h | number | The hours of a year in which over a millionth of peak demand is not met. Null in results of format versions 1 and 2
peak_unserved_mw | number | The most demand that is not met in one step. Null in results of format versions 1 and 2
""")
_OF_OPERATION = _columns("""
operating_cost_usd_yr | number | All but investment, fixed O&M and penalties on sizes. Null in results of format versions 1 to 3
earnings_usd_yr | number | What the valued asset earns at the model's prices, less its running costs and less its output at the shadow price of a cap or clean share; 0 for a baseline. Null in results of format versions 1 to 3
""")
_BY_SOURCE = _columns("""
energy_earnings_usd_yr | number | The part of the earnings that is from energy, less charging and all running costs
reserve_earnings_usd_yr | number | The part from holding reserve, less the reserve that it needs
capacity_earnings_usd_yr | number | The part from the planning reserve's capacity price
capped_earnings_usd_yr | number | The earnings with the prices of electricity and reserve cut to price_cap_per_mwh; null without one
""")
_VERDICT = _columns("""
verdict | text | Of a point, a replay or a curve's best point: saves, equal, dearer, or penalty where a saving rests on one. Of a target: pays, too_dear, not_worth_building or penalty
avoided_penalty_usd_yr | number | The part of the opportunity value that is penalties which the baseline has and the point has not
""")
RESULTS = (
    KEYS
    | _columns("""
status | text | optimal; or infeasible, unbounded, time_limit, numerical_failure, error, worker_lost, no_baseline or not_solved, with null values. In technologies.parquet, existing or candidate
message | text | Why a solve failed, or which fallback or caveat an optimal one has. In findings.parquet, the finding in words
baseline_cost_usd_yr | number | q*: the least cost of the baseline
system_cost_usd_yr | number | C: the least cost with this much of the asset, counting its fixed O&M but not its investment. That of a portfolio counts all
lower_bound_usd_yr | number | The proven lower bound on the cost
opportunity_value_usd_yr | number | q* - C. A difference within the two solves' gaps is 0
budget_overrun_usd_yr | number | The paper's q_over: C - q* where that is positive
viable | flag | Whether the opportunity value is at least 0; null where the verdict is penalty
boundary_cost_usd_per_kw_yr | number | The opportunity value over the power. Negative is the subsidy needed. Null at 0 GW
boundary_cost_usd_per_kw | number | The boundary cost as an overnight cost
boundary_cost_usd_per_kwh | number | That over the duration; null where none is fixed
marginal_value_usd_per_kw_yr | number | What one more kW saves: the slope of the bounding tangent. At a kink it lies between the two sides; at 0 GW it is read just above zero, and null if the cost jumps there. It includes penalties that are avoided
unserved_mwh | number | Electric demand that is not met, in a year
reserve_shortage_mwh | number | Reserve that is missing, in a year
solve_seconds | number | The time that the solve took
""")
    | _OF_EVERY_SOLVE
    | LATER_KEYS
    | _columns("""
added_value_usd_yr | number | C(0) - C: what the asset itself saves. A difference within the two solves' gaps is 0. Null unless 0 GW is solved
added_value_usd_per_kw | number | That over the power, as an overnight cost
""")
    | _VERDICT
)
BASELINES = (
    _columns("""
variant
scenario | text | The scenario's name
case | text | The case's name
note | text | The case's note
status message
hours | count | The hours that are modelled
baseline_cost_usd_yr lower_bound_usd_yr unserved_mwh reserve_shortage_mwh
solve_seconds
step_h | number | The length of the step; in baselines.parquet, of the mean step
""")
    | _OF_EVERY_SOLVE
)
SUMMARY = CURVE_KEYS | _columns("""
min_viable_power_gw | number | The least power in the range that is viable, for free or at the target's price, not counting avoided penalties; null if none is
peak_power_gw | number | Where the boundary cost is highest. 0 if the system at 0 GW costs the same as the baseline; null if it costs less, when there is no finite peak, or if the peak rests on a penalty
peak_boundary_cost_usd_per_kw | number | The highest boundary cost, as an overnight cost. At 0 GW it is the marginal value
peak_boundary_cost_usd_per_kw_yr | number | The highest boundary cost, by the year
peak_at_range_edge | flag | The true peak may lie outside the range
viable_at_range_start | flag | Less than the range's first power may do
viable_without_ldes | flag | Whether 0 GW is viable; null unless it was solved and has a verdict
complete | flag | Every grid point is optimal
refined | flag | The answers are settled by refinement points. Otherwise break-even is interpolated, on the safe side, and the peak is the best point solved
asset
highest_price_usd_per_kw | number | The highest overnight price at which some amount in the range pays: the peak, or less where the asset adds less itself or avoids penalties
verdict
peak_rests_on_penalty | flag | The peak is left out, because it would rest on a penalty
""")
TARGETS = CURVE_KEYS | _columns("""
target_usd_per_kw | number | The target's power cost plus the duration times its energy cost
min_viable_power_gw
max_viable_power_gw | number | The most power in the range that is viable at the target's price
best_power_gw | number | Where the opportunity value, less avoided penalties and the asset's yearly cost, is highest
best_saving_usd_yr | number | That highest amount
best_at_range_edge | flag | The true best may lie outside the range
target | text | The target's name, if it has one. A valued unit's own investment cost is named case
power_cost_usd_per_kw | number | The overnight cost of power
energy_cost_usd_per_kwh | number | The overnight cost of energy
asset
worth_building | flag | Whether some amount in the range makes the system cheaper at this price than it is at 0 GW. Null unless 0 GW is solved, and where only penalties make it so
verdict
own_saving_usd_yr | number | The best saving, less what the system saves with none of the asset, if 0 GW is solved
""")
DESIGN_SPACE = CURVE_KEYS | _columns("energy_cost_usd_per_kwh power_cost_usd_per_kw asset")
VARIANTS = _columns("""
variant
family | text | The scenario's entry that the variant comes from
changes | text | What the variant changes
year | count | The calendar year in which the weather year begins; from 1 without dates. A variant has one only where each year is a variant
start | time | The time of its first step, where the hourly table has one
policy | text | What the points may build and must retire
baseline_policy | text | The same for the baseline
ldes_traits | text | The LDES's settings beyond its three axes
currency | text | The case's currency, which columns named usd then hold; null for dollars
discount_rate | number | For overnight costs
lifetime_years | number | For overnight costs
annuity_factor | number | The overnight cost that one unit of money a year pays for
reserve_fraction | number | Reserve required, as a share of demand
imbalance_cost_usd_per_mwh | number | The penalty on unserved or surplus energy
reserve_shortage_cost_usd_per_mwh | number | The penalty on missing reserve
co2_price_usd_per_t | number | The price on all emissions
co2_excess_cost_usd_per_t | number | The penalty on emissions above a cap; null without one
tolerance | number | The relative gap allowed on each cost
method | text | As asked for: fast, benders, interior or reference
version | text | Of the ldes-sweep that wrote the tables
written | text | The date on which it did
asset
edits | text | Its set and scale in words, with the values before and after
hourly | text | Its own hourly table, if it names one
demand_mwh_yr | number | Demand in a year
peak_demand_mw | number | The highest demand of all electric zones together
co2_cap_t_yr | number | The cap on the points' emissions; null without one
baseline_co2_cap_t_yr | number | The same for the baseline
clean_shortfall_cost_usd_per_mwh | number | The penalty on missing a clean share; null without one
unchanged | flag | Whether the variant changes nothing, or only scales by 1
skipped_h | number | The hours of its table, or of its year, before its first step
ldes_fixed_om_usd_per_mw_yr | number | The LDES's fixed O&M
ldes_self_discharge_per_h | number | The share of its charge that it loses in an hour
ldes_charge_ratio | number | Its charging power over its discharging power
ldes_variable_cost_usd_per_mwh | number | Its cost on what is discharged
ldes_charge_variable_cost_usd_per_mwh | number | Its cost on what is drawn
ldes_zones | text | The zones where it may stand, with any shares; null for all electric ones
mean_reserve_mw | number | The mean of reserve_mw, which is required besides reserve_fraction
reserve_need | text | The technologies whose capacity adds to the requirement
initial_soc_mwh | number | The first charge of all stores that are not cyclic
resample_h | number | The hours over which its series are averaged; null if they are not
shortest_step_h | number | The length of its shortest step
longest_step_h | number | That of its longest
step_weight | text | The hourly column that weights its steps, if any
series_years | count | How many years its one fleet goes through
limits_over | text | Over what a cap, a clean share and a budget hold: each_year or all_years
unserved_share | number | The points' reliability standard; null without one. In capacity_credit.parquet, the one that the credit is taken at
derated | flag | Whether any plant has a forced outage rate
situation | text | The first of the variants that differ from it only in their technology
rivals | text | The variants whose technologies it may build too
fleet_from | text | The variant whose fleet it starts with
fleet_from_gw | number | The power of that point; null for a least-cost plan, or until it is solved
valued_limit_mw | number | The build limit that the case gives the valued units, which a sweep ignores; null if it is 0
price_cap_usd_per_mwh | number | To which prices are cut for the capped earnings
""")
ACCOUNTS = {
    "costs": _columns("""
component | text | investment, fixed_om, variable, reserve, co2, unserved, surplus, reserve_shortage, co2_excess, clean_shortfall or constraint_excess
technology | text | As in the case; or ldes, lines, or system for what belongs to no unit. Of a rival LDES or a choice, its variant's name
cost_usd_yr | number | The cost. The rows of one point sum to its total
"""),
    "capacity": _columns("""
unit | text | As in the case; or ldes, once for each zone where it may stand; a line; or system
technology
kind | text | firm, renewable, export, converter or storage; in some tables also shedding, line or system
zone | text | The zone; for a converter's size, where it takes in. Without zones.csv only a label
initial_mw | number | Capacity before anything is built or retired
built_mw | number | Capacity that is built
retired_mw | number | Capacity that is retired
capacity_mw | number | Capacity that results
energy_mwh | number | A store's energy capacity
charge_power_mw | number | A store's charging power
"""),
    "generation": _columns("""
technology kind
energy_mwh_yr | number | Output or discharge; of a converter, at all its ports
charge_mwh_yr | number | Charging, export, or what a converter takes
reserve_mwh_yr | number | Reserve held
available_mwh_yr | number | What generators could have given
curtailment_mwh_yr | number | What renewables could have given, but did not
simultaneous_mwh_yr | number | Charging and discharging, flow both ways, or import and export, in the same step
spill_mwh_yr | number | Inflow that is spilled
emissions_t_yr
revenue_usd_yr | number | Energy, reserve and credited capacity at the model's prices, less charging. Null in results of format versions 1 and 2
margin_usd_yr | number | That less running, fixed and investment costs, and less output at the shadow price of a cap or clean share
"""),
    "lines": _columns("""
line | text | The line's name
from_zone | text | Where its forward flow starts
to_zone | text | Where that ends
initial_mw built_mw capacity_mw
reverse_capacity_mw | number | Its capacity the other way
flow_mwh_yr | number | Energy sent forward
reverse_flow_mwh_yr | number | Energy sent back
loss_mwh_yr | number | Energy lost on the way
full_h_yr | number | Time at its limit
simultaneous_mwh_yr
"""),
    "zones": _columns("""
zone
ldes_mw | number | LDES power in the zone
demand_mwh_yr
unserved_mwh_yr | number | The part of it that is not met
surplus_mwh_yr | number | Energy that the zone cannot get rid of
emissions_t_yr
mean_price_usd_per_mwh | number | The zone's mean price
"""),
    "years": _columns("""
year hours demand_mwh_yr operating_cost_usd_yr penalty_usd_yr emissions_t_yr clean_share
unserved_mwh unserved_h earnings_usd_yr
""")
    | _BY_SOURCE,
    "constraints": _columns("""
constraint | text | Its name; or co2_cap_t_yr, clean_share, reliability, planning_reserve, or max_energy_mwh_yr of a unit
period | count | Its year or month in the series, from 1; just 1 if it has no periods
value | number | Its sum in that period, scaled up to a whole one. For a clean share, the MWh that are not clean
limit | number | What that may or must be
excess | number | By how much it is missed, at its penalty. In misses.parquet, in the mean year
shadow_price | number | What it would save to ease it by one unit; for equal, to raise it by one. For a size, that is in money a year
sense | text | at_most, at_least or equal
year
month | count | The period's month, from 1 for January
"""),
}
TECHNOLOGIES = _columns("""
variant technology kind status initial_mw
build_limit_mw | number | The most that the points may build; inf for a valued unit
variable_cost_usd_per_mwh | number | The running cost, or what an export earns
fixed_om_usd_per_mw_yr | number | Fixed O&M
investment_usd_per_mw_yr | number | The annualised cost of building, with a store's energy where its duration is fixed
chosen_energy_usd_per_mwh_yr | number | That of a store's energy where it is chosen
co2_t_per_mwh | number | The rate of emissions
""")
HOURLY = _columns("""
hour | step | The step, from 1
unit technology kind
output_mw | number | Output or discharge
charge_mw | number | Charging, export, or what a converter takes
reserve_mw | number | Reserve held
available_mw | number | What a generator could give; in worst_event.parquet, all that are in service
soc_mwh | number | A store's charge at the end of the step
demand_mw | number | Demand
unserved_mw | number | Demand that is not met
surplus_mw | number | Power that cannot be got rid of
reserve_shortage_mw | number | Reserve that is missing
energy_price_usd_per_mwh | number | The dual of the balance, up to the penalty on unserved energy or the shadow price of a standard
reserve_price_usd_per_mwh | number | The dual of the reserve requirement
zone
spill_mw | number | Inflow that is spilled
flow_mw | number | Power sent forward
reverse_flow_mw | number | Power sent back
""")
DISPATCH = (
    KEYS
    | HOURLY
    | LATER_KEYS
    | _columns("""
time | time | Its start, by the hourly table's own clock; null if that has no dates with years
step_h
""")
)

_MISS = {"component": _TEXT} | dict.fromkeys(("amount_yr", "scale_yr", "penalty_usd_yr"), _NUMBER)
SOLVE = (
    _columns("status message solve_seconds system_cost_usd_yr lower_bound_usd_yr")
    | {"slope_usd_per_kw_yr": _NUMBER}
    | _columns("marginal_value_usd_per_kw_yr unserved_mwh reserve_shortage_mwh")
    | _OF_EVERY_SOLVE
    | dict.fromkeys(("marginal_penalty_usd_per_kw_yr", "jump_usd_yr"), _NUMBER)
    | _OF_OPERATION
    | _BY_SOURCE
    | {"asset_fixed_cost_usd_yr": _NUMBER}
    | {"misses": pl.List(pl.Struct(_MISS))}
)
"""What is stored of a solve. Users see only the tables that are made from it."""
PART = SOLVE | {name: pl.List(pl.Struct(columns)) for name, columns in ACCOUNTS.items()}
MISSED = _columns("""
component
missed_mwh_yr | number | The demand, reserve or clean energy that is missing, or the surplus; null for CO2 and for a constraint
co2_excess_t_yr penalty_usd_yr constraint excess
quantity | text | What that constraint sums, which gives the unit of its excess
""")
_REPLAYED = _columns("""
replay_year | count | The year that the fleet goes through; null for an hourly table without dates
replay_hourly | text | The hourly table, where it is not the case's own
""")
_DRAW = _columns("""
draw | count | The draw, from 1
""")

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
    "misses": KEYS
    | LATER_KEYS
    | _DRAW
    | _columns("""
replayed | flag | Whether the solve is a replay
""")
    | _REPLAYED
    | MISSED,
    "findings": _columns("""
finding | text | Its kind, such as odd_value or short_baseline
place | text | The file and row, or the key, that it is about
message
numbers | text | The figures behind it, as JSON
"""),
}
"""By the name of each file."""


def _of_draws(schema: Schema, own: Schema) -> Schema:
    """`own` stands before the verdict's columns, where it was released."""
    return dict(list(schema.items())[: list(schema).index("verdict")]) | own | schema


OPTIONAL_TABLES: dict[str, Schema] = {
    "draws": _DRAW,
    "parameters": _columns("""
parameter | text | The parameter's name
subject | text | What it changes
law | text | The distribution that it is drawn from
"""),
    "draw_results": _of_draws(
        RESULTS,
        _DRAW
        | _columns("""
baseline_penalty_usd_yr | number | The part of a draw's q* that is penalties
"""),
    ),
    "draw_summary": _of_draws(SUMMARY, _DRAW),
    "draw_targets": _of_draws(TARGETS, _DRAW),
    "uncertainty": KEYS
    | LATER_KEYS
    | _columns("""
target target_usd_per_kw
draws | count | How many draws the figures rest on
draws_left_out | count | How many they leave out, because a solve failed, or the draw has no such answer or rests on a penalty
p05_boundary_cost_usd_per_kw | number | The overnight boundary cost that 5 % of the draws lie below
p50_boundary_cost_usd_per_kw | number | Its median
p95_boundary_cost_usd_per_kw | number | The one that 95 % lie below
p50_low_boundary_cost_usd_per_kw | number | The low end of the median's 95 % interval; null from under six draws
p50_high_boundary_cost_usd_per_kw | number | Its high end
share_viable | number | The share of the draws in which this power is viable at the target's price, or for free where there is no target
share_viable_low | number | The low end of that share's 95 % interval
share_viable_high | number | Its high end
draws_on_penalty | count | How many of the draws that are left out rest on a penalty
"""),
    "sensitivity": CURVE_KEYS
    | LATER_KEYS
    | _columns("""
answer | text | The column whose spread is explained; with power_gw, at that point
parameter draws draws_left_out
share_of_variance | number | The share of the answer's variance that the parameter explains alone; 0 where it has no sure effect, and null where the draws are too few
share_of_variance_low | number | The low end of that share's 95 % interval
share_of_variance_high | number | Its high end
"""),
    "replay": KEYS
    | LATER_KEYS
    | _REPLAYED
    | _columns("""
status message system_cost_usd_yr lower_bound_usd_yr unserved_mwh unserved_h
peak_unserved_mw reserve_shortage_mwh penalty_usd_yr emissions_t_yr
co2_excess_t_yr clean_share opportunity_value_usd_yr
""")
    | _VERDICT
    | _OF_OPERATION
    | _columns("""
foresight_h | number | How far ahead the operator knows; null for perfect foresight
fill_level | number | The share of their energy that long stores keep for shortfalls, chosen on the other years; null without such stores or limited foresight
perfect_cost_usd_yr | number | The system cost with perfect foresight, where that is limited
lole_h_yr | number | The loss-of-load expectation: the mean hours of a year with a shortfall. In replay.parquet, null unless outages are sampled
eue_mwh_yr | number | The expected unserved energy, likewise
year_weight | number | Its share in the means over all of them. A part of a year has less
"""),
    "adequacy": KEYS
    | LATER_KEYS
    | _columns("""
status message
weathers | count | How many years or hourly tables the figures are a mean over
samples | count | The histories of outages in each of them; null where plants are derated, and then so are the intervals
lole_h_yr
lole_low_h_yr | number | The low end of its 95 % interval
lole_high_h_yr | number | Its high end, or an upper bound where no history falls short
eue_mwh_yr
eue_low_mwh_yr | number | The low end of its 95 % interval
eue_high_mwh_yr | number | Its high end, or an upper bound where no history falls short
short_histories | count | How many of all the histories have a shortfall
standard_mwh_yr | number | The unserved energy that its reliability standard allows; null without one
mean_saving_usd_yr | number | What the replays save beside the baseline's in the mean year, before the asset's price. The fleet's penalties count, but not those that it avoids, nor any on what a standard allows
outage_penalty_usd_yr | number | What sampled outages take off that: the rise in unserved energy beyond the baseline's and beyond a standard, at imbalance_cost_per_mwh. Null without samples
"""),
    "worst_event": KEYS
    | LATER_KEYS
    | _REPLAYED
    | _columns("""
sample | count | The history of outages, from 1
hour time step_h technology demand_mw available_mw unserved_mw soc_mwh
"""),
    "foresight": KEYS
    | LATER_KEYS
    | _columns("""
status message weathers foresight_h system_cost_usd_yr perfect_cost_usd_yr penalty_usd_yr
perfect_penalty_usd_yr | number | The part of that which is penalties
unserved_mwh
perfect_unserved_mwh | number | The same with perfect foresight
boundary_cost_usd_per_kw
perfect_boundary_cost_usd_per_kw | number | The same with perfect foresight, for the fleet and for its baseline
low_boundary_cost_usd_per_kw | number | The least that a best operator could give: the fleet by the rule, beside its baseline with perfect foresight
high_boundary_cost_usd_per_kw | number | The most: the fleet with perfect foresight, beside its baseline by the rule
verdict
perfect_verdict | text | The verdict with perfect foresight
perfect_saving_usd_yr | number | The mean_saving_usd_yr with perfect foresight. In alternatives.parquet, less the price
"""),
    "capacity_credit": KEYS
    | LATER_KEYS
    | _columns("""
status message technology
average_credit | number | The load that the valued asset adds, over its power; null for any other technology
average_credit_low | number | The low end of its 95 % interval
average_credit_high | number | Its high end
marginal_credit | number | The load that one more MW of the technology would add
marginal_credit_low | number | The low end of its 95 % interval
marginal_credit_high | number | Its high end
added_load_mw | number | The most flat load that the fleet carries within the standard, beyond its demand. Below 0, it misses the standard
added_load_low_mw | number | The low end of its 95 % interval
added_load_high_mw | number | Its high end
unserved_share weathers samples
"""),
}
"""Only a study that asks for them has these files. `draws` also has its parameters."""

_OF_A_DECISION = _columns("""
verdict
saving_usd_yr | number | What it saves at its first price, not counting avoided penalties; null unless it pays
beside | text | What that is counted from: baseline, or zero where the same system at 0 GW is cheaper
total_cost_usd_yr | number | The system's whole cost with it, at that price; null unless it pays
best_at_range_edge draws
share_paying | number | The share of the draws in which some amount of it pays
share_best | number | The share in which it pays, and no other single technology saves more; null without any
replayed_gw | number | The replayed power that is nearest to its own. The next columns are of that fleet
weathers
short_weathers | count | In how many of them some demand goes unserved
baseline_short_weathers | count | The same for the baseline's fleet
replay_saving_usd_yr | number | The mean_saving_usd_yr of adequacy.parquet, less the price
replay_beside | text | What that is counted from: as beside, but the baseline unless 0 GW is replayed too
foresight_h perfect_saving_usd_yr eue_mwh_yr eue_low_mwh_yr eue_high_mwh_yr standard_mwh_yr outage_penalty_usd_yr
reversed_by | text | Which trial undoes its saving: replay, foresight, outages, or draws where it pays in under half of them; null if none does
""")
CHOICE = _columns("""
situation
technology variant ldes_duration_h ldes_efficiency asset target_usd_per_kw power_gw
""")
_PORTFOLIO = _columns("""
portfolio | text | The portfolio's name
""")
TABLES |= {
    "recommendation": CHOICE | _PORTFOLIO | _OF_A_DECISION,
    "alternatives": CHOICE
    | _PORTFOLIO
    | _columns("""
rank | count | Its place in its situation, from 1 for the best
target highest_price_usd_per_kw
""")
    | _OF_A_DECISION,
    "earnings": KEYS
    | LATER_KEYS
    | _columns("year replayed replay_hourly earnings_usd_yr")
    | _BY_SOURCE
    | _columns("""
owner_cost_usd_yr | number | The asset's fixed O&M, and its first price as a yearly cost; null without a price
owner_margin_usd_yr | number | The earnings less that
capped_margin_usd_yr | number | The capped earnings less that
"""),
}
OF_PORTFOLIOS = ("capacity", "lines", "costs", "misses", "replay", "earnings")
"""A portfolio's rows of these stand in tables of their own."""
OPTIONAL_TABLES["portfolio"] = (
    _PORTFOLIO
    | CHOICE
    | _columns("status message system_cost_usd_yr lower_bound_usd_yr baseline_cost_usd_yr")
    | _columns("penalty_usd_yr emissions_t_yr")
)
OPTIONAL_TABLES |= {
    f"portfolio_{name}": _PORTFOLIO
    | {
        c: kind
        for c, kind in (TABLES | OPTIONAL_TABLES)[name].items()
        if c not in KEYS | LATER_KEYS
    }
    for name in OF_PORTFOLIOS
}


def conformed(table: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """With the columns that it lacks as nulls."""
    absent = [pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in table]
    return table.with_columns(absent).select(*schema) if absent else table


def unit_of(column: str, currency: str = "") -> str:
    """As the end of its name says; empty for labels, flags and shares."""
    units, words = _UNITS | {"usd": currency or "USD"}, column.replace("_per_", "_").split("_")
    ending = list(takewhile(units.__contains__, reversed(words)))
    return "/".join(units[word] for word in reversed(ending))
