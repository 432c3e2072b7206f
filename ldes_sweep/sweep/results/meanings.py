"""What each column means, as the Parquet files, the export and the manual say it."""

from itertools import takewhile

_TEXT = """
variant | The variant's name
ldes_duration_h | The LDES's energy over its power; null for a baseline
ldes_efficiency | Its round-trip efficiency; null for a baseline
ldes_power_gw | Its power; null for a baseline
asset | What is valued: ldes, or a unit's name; several are joined by +. Null for a baseline. The three ldes keys are null for anything but LDES
power_gw | The asset's new power; null for a baseline
status | optimal; or infeasible, unbounded, time_limit, numerical_failure, error, worker_lost, no_baseline or not_solved, with null values. In technologies.parquet, existing or candidate
message | Why a solve failed, or which fallback or caveat an optimal one has. In findings.parquet, the finding in words
baseline_cost_usd_yr | q*: the least cost of the baseline
system_cost_usd_yr | C: the least cost with this much of the asset, counting its fixed O&M but not its investment
lower_bound_usd_yr | The proven lower bound on the cost
opportunity_value_usd_yr | q* - C. A difference within the two solves' gaps is 0
budget_overrun_usd_yr | The paper's q_over: C - q* where that is positive
viable | Whether the opportunity value is at least 0; null where the verdict is penalty
boundary_cost_usd_per_kw_yr | The opportunity value over the power. Negative is the subsidy needed. Null at 0 GW
boundary_cost_usd_per_kw | The boundary cost as an overnight cost
boundary_cost_usd_per_kwh | That over the duration; null where none is fixed
added_value_usd_yr | C(0) - C: what the asset itself saves. A difference within the two solves' gaps is 0. Null unless 0 GW is solved
added_value_usd_per_kw | That over the power, as an overnight cost
verdict | Of a point, a replay or a curve's best point: saves, equal, dearer, or penalty where a saving rests on one. Of a target: pays, too_dear, not_worth_building or penalty
avoided_penalty_usd_yr | The part of the opportunity value that is penalties which the baseline has and the point has not
marginal_value_usd_per_kw_yr | What one more kW saves: the slope of the bounding tangent. At a kink it lies between the two sides; at 0 GW it is read just above zero, and null if the cost jumps there. It includes penalties that are avoided
unserved_mwh | Electric demand that is not met, in a year
unserved_h | The hours of a year in which over a millionth of peak demand is not met. Null in results of format versions 1 and 2
peak_unserved_mw | The most demand that is not met in one step. Null in results of format versions 1 and 2
reserve_shortage_mwh | Reserve that is missing, in a year
solve_seconds | The time that the solve took
penalty_usd_yr | The part of the cost that is penalties
emissions_t_yr | CO2 emitted
co2_excess_t_yr | Emissions above the cap; null without one
co2_shadow_price_usd_per_t | What a cap one tonne looser would save; null without one
clean_share | 1 less the electricity that is not clean or not served, over demand; null without such a policy
clean_shadow_price_usd_per_mwh | What one more MWh that is not clean would save; null without such a policy
solved_by | Which method found it: benders, interior, reference, or whole after a fallback to one program. Null in results of format versions 1 and 2
scenario | The scenario's name
case | The case's name
note | The case's note
hours | The hours that are modelled
step_h | The length of one step
min_viable_power_gw | The least power in the range that is viable, for free or at the target's price, not counting avoided penalties; null if none is
peak_power_gw | Where the boundary cost is highest. 0 if the system at 0 GW costs the same as the baseline; null if it costs less, when there is no finite peak, or if the peak rests on a penalty
peak_boundary_cost_usd_per_kw | The highest boundary cost, as an overnight cost. At 0 GW it is the marginal value
peak_boundary_cost_usd_per_kw_yr | The highest boundary cost, by the year
peak_at_range_edge | The true peak may lie outside the range
viable_at_range_start | Less than the range's first power may do
viable_without_ldes | Whether 0 GW is viable; null unless it was solved and has a verdict
complete | Every grid point is optimal
refined | The answers are settled off the grid. Otherwise break-even is interpolated, on the safe side, and the peak is the best point solved
highest_price_usd_per_kw | The highest overnight price at which some amount in the range pays: the peak, or less where the asset adds less itself or avoids penalties
peak_rests_on_penalty | The peak is left out, because it would rest on a penalty
target_usd_per_kw | The target's power cost plus the duration times its energy cost
max_viable_power_gw | The most power in the range that is viable at the target's price
best_power_gw | Where the opportunity value, less avoided penalties and the asset's yearly cost, is highest
best_saving_usd_yr | That highest amount
best_at_range_edge | The true best may lie outside the range
target | The target's name, if it has one. A valued unit's own investment cost is named case
worth_building | Whether some amount in the range makes the system cheaper at this price than it is at 0 GW. Null unless 0 GW is solved, and where only penalties make it so
own_saving_usd_yr | The best saving, less what the system saves with none of the asset
power_cost_usd_per_kw | The overnight cost of power
energy_cost_usd_per_kwh | The overnight cost of energy
family | The scenario's entry that the variant comes from
changes | What the variant changes
year | Its weather year, where the scenario gives years
start | The time of its first step, where the hourly table has one
policy | What the points may build and must retire
baseline_policy | The same for the baseline
ldes_traits | The LDES's settings beyond its three axes
currency | The case's currency, which columns named usd then hold; null for dollars
discount_rate | For overnight costs
lifetime_years | For overnight costs
annuity_factor | The overnight cost that one unit of money a year pays for
reserve_fraction | Reserve required, as a share of demand
imbalance_cost_usd_per_mwh | The penalty on unserved or surplus energy
reserve_shortage_cost_usd_per_mwh | The penalty on missing reserve
co2_price_usd_per_t | The price on all emissions
co2_excess_cost_usd_per_t | The penalty on emissions above a cap; null without one
tolerance | The relative gap allowed on each cost
method | As asked for: fast, benders, interior or reference
version | Of the ldes-sweep that wrote the tables
written | The date on which it did
edits | Its set and scale in words, with the values before and after
hourly | Its own hourly table, if it names one
peak_demand_mw | The highest demand of all electric zones together
co2_cap_t_yr | The cap on the points' emissions; null without one
baseline_co2_cap_t_yr | The same for the baseline
clean_shortfall_cost_usd_per_mwh | The penalty on missing a clean share; null without one
unchanged | Whether the variant changes nothing, or only scales by 1
skipped_h | The hours of its table, or of its year, before its first step
ldes_fixed_om_usd_per_mw_yr | The LDES's fixed O&M
ldes_self_discharge_per_h | The share of its charge that it loses in an hour
ldes_charge_ratio | Its charging power over its discharging power
ldes_variable_cost_usd_per_mwh | Its cost on what is discharged
ldes_charge_variable_cost_usd_per_mwh | Its cost on what is drawn
ldes_zones | The zones where it may stand, with any shares; null for all electric ones
build_limit_mw | The most that the points may build; inf for a valued unit
variable_cost_usd_per_mwh | The running cost, or what an export earns
fixed_om_usd_per_mw_yr | Fixed O&M
investment_usd_per_mw_yr | The annualised cost of building, with a store's energy where its duration is fixed
chosen_energy_usd_per_mwh_yr | That of a store's energy where it is chosen
co2_t_per_mwh | The rate of emissions
component | investment, fixed_om, variable, reserve, co2, unserved, surplus, reserve_shortage, co2_excess or clean_shortfall
technology | As in the case; or ldes, lines, or system for what belongs to no unit
cost_usd_yr | The cost. The rows of one point sum to its total
unit | As in the case; or ldes, once for each zone where it may stand; a line; or system
kind | firm, renewable, export or storage; in some tables also shedding, line or system
zone | The zone; without zones.csv only a label
initial_mw | Capacity before anything is built or retired
built_mw | Capacity that is built
retired_mw | Capacity that is retired
capacity_mw | Capacity that results
energy_mwh | A store's energy capacity
charge_power_mw | A store's charging power
energy_mwh_yr | Output or discharge
charge_mwh_yr | Charging or export
reserve_mwh_yr | Reserve held
available_mwh_yr | What generators could have given
curtailment_mwh_yr | What renewables could have given, but did not
simultaneous_mwh_yr | Charging and discharging, flow both ways, or import and export, in the same step
spill_mwh_yr | Inflow that is spilled
revenue_usd_yr | Energy and reserve at the model's prices, less charging. Null in results of format versions 1 and 2
margin_usd_yr | That less running, fixed and investment costs, and less output at the shadow price of a cap or clean share
line | The line's name
from_zone | Where its forward flow starts
to_zone | Where that ends
reverse_capacity_mw | Its capacity the other way
flow_mwh_yr | Energy sent forward
reverse_flow_mwh_yr | Energy sent back
loss_mwh_yr | Energy lost on the way
full_h_yr | Time at its limit
ldes_mw | LDES power in the zone
demand_mwh_yr | Demand in a year
unserved_mwh_yr | The part of it that is not met
surplus_mwh_yr | Energy that the zone cannot get rid of
mean_price_usd_per_mwh | The zone's mean price
draw | The draw, from 1
baseline_penalty_usd_yr | The part of a draw's q* that is penalties
parameter | The parameter's name
subject | What it changes
law | What it is drawn from
draws | How many draws the figures rest on
draws_left_out | How many they leave out, because a solve failed, or the draw has no such answer or rests on a penalty
p05_boundary_cost_usd_per_kw | The overnight boundary cost that 5 % of the draws lie below
p50_boundary_cost_usd_per_kw | Its median
p95_boundary_cost_usd_per_kw | The one that 95 % lie below
p50_low_boundary_cost_usd_per_kw | The low end of the median's 95 % interval; null from under six draws
p50_high_boundary_cost_usd_per_kw | Its high end
share_viable | The share of the draws in which this power is viable at the target's price, or for free where there is no target
share_viable_low | The low end of that share's 95 % interval
share_viable_high | Its high end
draws_on_penalty | How many of the draws that are left out rest on a penalty
answer | The column whose spread is explained; with power_gw, at that point
share_of_variance | The share of the answer's variance that the parameter explains alone; 0 where it has no sure effect, and null where the draws are too few
share_of_variance_low | The low end of that share's 95 % interval
share_of_variance_high | Its high end
replay_year | The year that the fleet goes through; null for an hourly table without dates
replay_hourly | The hourly table, where it is not the case's own
replayed | Whether the solve is a replay
missed_mwh_yr | The demand, reserve or clean energy that is missing, or the surplus; null for CO2
finding | Its kind, such as odd_value or short_baseline
place | The file and row, or the key, that it is about
numbers | The figures behind it, as JSON
hour | The step, from 1
time | Its start, by the hourly table's own clock; null if that has no dates with years
output_mw | Output or discharge
charge_mw | Charging or export
reserve_mw | Reserve held
available_mw | What a generator could give
soc_mwh | A store's charge at the end of the step
demand_mw | Demand
unserved_mw | Demand that is not met
surplus_mw | Power that cannot be got rid of
reserve_shortage_mw | Reserve that is missing
energy_price_usd_per_mwh | The dual of the balance, up to the penalty on unserved energy
reserve_price_usd_per_mwh | The dual of the reserve requirement
spill_mw | Inflow that is spilled
flow_mw | Power sent forward
reverse_flow_mw | Power sent back
"""
MEANINGS = dict(line.split(" | ") for line in _TEXT.strip().splitlines())

_UNITS = {
    **{unit.lower(): unit for unit in ("GW", "MW", "MWh", "kW", "kWh", "h", "t", "yr")},
    **{"seconds": "s", "years": "yr", "hours": "h"},
}


def unit_of(column: str, currency: str = "") -> str:
    """As the end of its name says; empty for labels, flags and shares."""
    units, words = _UNITS | {"usd": currency or "USD"}, column.replace("_per_", "_").split("_")
    ending = list(takewhile(units.__contains__, reversed(words)))
    return "/".join(units[word] for word in reversed(ending))
