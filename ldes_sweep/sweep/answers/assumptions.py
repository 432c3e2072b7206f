"""What the answers rest on, for a reader who did not run the study."""

import polars as pl

from ...model.system import LDES
from ..report.focus import Focus
from .study import Study
from .wording import Row, Table, millions, number


def terms(study: Study) -> dict[str, str]:
    finances = dict.fromkeys(map(_finance, study.variants.values()))
    finance = (
        next(iter(finances)) if len(finances) == 1 else "each variant's own terms, given below"
    )
    return {
        "LDES": "Long-duration energy storage, described by its power (GW), its duration (hours of "
        "discharge at full power) and its round-trip efficiency.",
        "Baseline": "The power system without LDES, run at least cost in every modelled hour. Its "
        "yearly cost, q*, is the budget.",
        "Opportunity value": "What is left of that budget once the system has the LDES, has "
        "retired and built what the study says, and is again run at least cost.",
        "Viable": "Something is left: with free LDES, the system costs no more than the baseline. "
        "The least viable capacity is the break-even.",
        "Boundary cost": "The opportunity value per kW of LDES: the most that it may cost without "
        "making the system dearer. A negative one is the subsidy that it needs. The peak is its "
        "highest value over all capacities.",
        "Overnight": f"As one payment up front, converted from the yearly figure at {finance}. "
        "Per kWh, it is that over the duration.",
    }


def _finance(row: Row) -> str:
    if row["discount_rate"] is None:
        return "terms that are not on record"
    rate, years = 100 * row["discount_rate"], row["lifetime_years"]
    life = f"{years:g} year{'s' * (years != 1)}"
    return f"{rate:.4g} % over {life} (a factor of {row['annuity_factor']:.2f})"


def settings_table(study: Study, row: Row) -> Table:
    def priced(column: str, unit: str) -> str | None:
        return f"{number(row[column])} {study.money}/{unit}" if row[column] else None

    reserve, step_h = row["reserve_fraction"], row["step_h"] or 1
    facts = {
        "Case": row["case"],
        "Hours": f"{row['hours']:,}, in steps of {step_h:g} h",
        "Baseline cost": f"{millions(row['baseline_cost_usd_yr'])} {study.millions} a year",
        "The baseline": row["baseline_policy"],
        "With LDES, the system": row["policy"],
        "LDES settings": row["ldes_traits"],
        "Finance": _finance(row),
        "Reserve": None if reserve is None else f"{100 * reserve:g} % of demand",
        "Penalty on unserved or surplus energy": priced("imbalance_cost_usd_per_mwh", "MWh"),
        "Penalty on missing reserve": priced("reserve_shortage_cost_usd_per_mwh", "MWh"),
        "Penalty above the CO2 cap": priced("co2_excess_cost_usd_per_t", "t"),
        "CO2 price": priced("co2_price_usd_per_t", "t"),
        "Method": row["method"]
        and f"{row['method']}, to a gap of {row['tolerance']:g} of the cost",
    }
    return ["variant", row["variant"]], [[name, fact] for name, fact in facts.items() if fact]


def variants_table(study: Study) -> Table:
    rows = [
        [
            name,
            row["changes"] or "nothing" * (row["changes"] is not None),
            _finance(row),
            millions(row["baseline_cost_usd_yr"]),
        ]
        for name, row in study.variants.items()
    ]
    is_plain = len(rows) == 1 and not study.first["changes"]
    return [
        "variant",
        "changes",
        "finance",
        f"baseline {study.millions}/yr",
    ], [] if is_plain else rows


def fleet_table(focus: Focus) -> Table:
    capacity = focus.study.results.capacity
    columns = {
        "existing MW": ("initial_mw", focus.power_gw),
        "baseline MW": ("capacity_mw", None),
        f"with {focus.power_name}: retired MW": ("retired_mw", focus.power_gw),
        "built MW": ("built_mw", focus.power_gw),
    }
    sums = [focus.layers(capacity, column, [power_gw]) for column, power_gw in columns.values()]
    units = capacity.filter(focus.rows(focus.power_gw), pl.col("technology") != LDES)
    return ["technology", *columns], [
        [name, *(number(round(mw[name][0], 2) or None) if name in mw else "-" for mw in sums)]
        for name in units["technology"].unique(maintain_order=True)
    ]
