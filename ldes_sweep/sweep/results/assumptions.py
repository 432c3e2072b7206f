"""The rows of the tables that state what a study assumes."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ... import __version__
from ...model.assets import Ldes
from ...model.components import Sized
from ...model.grouping import grouped
from ...model.limits import clean_shortfall_cost_per_mwh, co2_excess_cost_per_t
from ...model.spec import declared
from ...model.system import System
from ..inputs.scenario.scenario import Scenario
from ..variants.variant import Variant
from .inputs_record import asset_content, policy_content
from .rows import Row


def variant_row(variant: Variant, scenario: Scenario) -> Row:
    system, policies = variant.system, (variant.policy, variant.baseline_policy)
    settings, first = scenario.settings, (*variant.members, variant)[0]
    has_cap = any(policy.co2_cap_t_yr is not None for policy in policies)
    has_share = any(policy.clean_share for policy in policies)
    content = asset_content(variant.asset) if isinstance(variant.asset, Ldes) else {}
    traits = (f"{name} {value}" for name, value in content.items() if value)
    return {
        **{
            name: getattr(variant, name)
            for name in ("family", "changes", "year", "start", "edits", "hourly")
        },
        "variant": variant.name,
        "policy": policy_text(policy_content(variant.policy)),
        "baseline_policy": policy_text(policy_content(variant.baseline_policy)),
        "ldes_traits": "; ".join(traits),
        "currency": system.currency or None,
        **asdict(variant.finance),
        "annuity_factor": variant.finance.annuity_factor,
        "reserve_fraction": system.reserve_fraction,
        "imbalance_cost_usd_per_mwh": system.imbalance_cost_per_mwh,
        "reserve_shortage_cost_usd_per_mwh": system.reserve_shortage_cost_per_mwh,
        "co2_price_usd_per_t": system.co2_price_per_t,
        "co2_excess_cost_usd_per_t": co2_excess_cost_per_t(system) if has_cap else None,
        "tolerance": settings.tolerance,
        "method": settings.method,
        "asset": variant.asset.name or None,
        "situation": scenario.situations[first.name],
        "rivals": ", ".join(rival.name for rival in variant.rivals) or None,
        "fleet_from": variant.fleet_from and variant.fleet_from.variant,
        "valued_limit_mw": sum(
            u.build_limit_mw for u in filter(variant.asset.has, system.equipment)
        )
        or None,
        "price_cap_usd_per_mwh": variant.price_cap_per_mwh,
        "demand_mwh_yr": system.demand_mwh_yr,
        "peak_demand_mw": float(system.demand_mw.max()),
        "co2_cap_t_yr": variant.policy.co2_cap_t_yr,
        "baseline_co2_cap_t_yr": variant.baseline_policy.co2_cap_t_yr,
        "clean_shortfall_cost_usd_per_mwh": clean_shortfall_cost_per_mwh(system)
        if has_share
        else None,
        "mean_reserve_mw": float(
            np.mean(system.values(system.reserve_mw) * system.timeline.stretch)
        ),
        "reserve_need": ", ".join(
            dict.fromkeys(u.technology for u in system.generators if u.reserve_need)
        )
        or None,
        "initial_soc_mwh": sum(store.initial_soc_mwh or 0.0 for store in system.stores),
        "resample_h": variant.resample_h,
        "shortest_step_h": float(system.timeline.length_h.min()),
        "longest_step_h": float(system.timeline.length_h.max()),
        "step_weight": system.step_weight,
        "series_years": len(variant.years),
        "limits_over": system.limits_over,
        "unserved_share": variant.policy.unserved_share,
        "derated": any(unit.forced_outage_rate for unit in system.generators),
        "unchanged": variant.is_unchanged,
        "skipped_h": variant.skipped_h,
        **(ldes_columns(content) if content else {}),
        "version": __version__,
        "written": datetime.now(UTC).date().isoformat(),
    }


def ldes_columns(content: Mapping[str, Any]) -> Row:
    """From an LDES's settings beyond its axes, of which those at their defaults may be absent."""
    zones = list(content.get("zones", ()))
    for n, share in enumerate(content.get("shares", ())):
        zones[n] += f" ({100 * share:.6g} %)"
    return {
        f"ldes_{name.replace('_per_m', '_usd_per_m')}": content.get(name, getattr(Ldes, name))
        for name in declared(Ldes)
    } | {"ldes_zones": ", ".join(zones) or None}


def finding_rows(scenario: Scenario) -> Iterator[Row]:
    """Paths start from the scenario's folder, so that a report tells nothing of the machine."""
    for finding in scenario.findings:
        yield {
            "finding": finding.kind,
            "place": finding.place.removeprefix(f"{scenario.folder}{os.sep}"),
            "message": finding.what,
            "numbers": json.dumps(finding.numbers),
        }


def policy_text(policy: Mapping[str, Any]) -> str:
    def retired(name: str, least: float, most: float) -> str:
        share = f"{100 * least:g}" if least == most else f"{100 * least:g} to {100 * most:g}"
        return name if least == 1 else f"{share} % of {name}"

    said = [
        "retires " + (", ".join(retired(n, *s) for n, s in policy["retire"].items()) or "nothing"),
        "may build " + (", ".join(policy["build"]) or "nothing"),
    ]
    if (cap_t_yr := policy.get("co2_cap_t_yr")) is not None:
        said.append(f"may emit {cap_t_yr:,.0f} t of CO2 a year")
    if clean := policy.get("clean_share"):
        names = ", ".join(clean["technologies"])
        said.append(f"must be {100 * clean['share']:.6g} % clean, counting {names}")
    if (share := policy.get("unserved_share")) is not None:
        said.append(f"may leave {100 * share:.6g} % of demand unserved, at no penalty")
    if reserve := policy.get("planning_reserve"):
        credits = ", ".join(f"{100 * credit:.6g} % of {name}" for name, credit in reserve["credit"])
        said.append(f"must plan {100 * reserve['margin']:.6g} % above its peak, counting {credits}")
    if constraints := policy.get("constraints"):
        said.append(f"must meet {', '.join(constraints)}")
    return "; ".join(said)


def technology_rows(variant: Variant) -> Iterator[Row]:
    def labels(unit: Sized) -> tuple[str, str, str]:
        status = unit.columns.get("status", "candidate" if limit_mw(unit) else "existing")
        return unit.technology, unit.kind, status

    def limit_mw(unit: Sized) -> float:
        return variant.asset.limited(variant.policy, np.inf).build_limit_mw(unit)

    system = variant.system
    for units in grouped(system.equipment, labels):
        technology, kind, status = labels(units[0])
        initial_mw = [u.initial_mw for u in units]
        row: Row = {
            "variant": variant.name,
            "technology": technology,
            "kind": kind,
            "status": status,
        }
        row |= {"initial_mw": sum(initial_mw), "build_limit_mw": sum(map(limit_mw, units))}
        weights = initial_mw if status == "existing" and any(initial_mw) else None
        yield row | _mean_costs(system, units, weights, status == "candidate")


def _mean_costs(
    system: System,
    units: Sequence[Sized],
    weights: Sequence[float] | None,
    is_new: bool,
) -> Row:
    def costs(unit: Sized) -> Row:
        running, own = unit.variable_cost_per_mwh, unit.columns
        is_chosen = unit.fixed_duration_h is None
        return {
            "variable_cost_usd_per_mwh": system.series[running].mean()
            if isinstance(running, str)
            else running,
            "fixed_om_usd_per_mw_yr": own.get("fixed_om_per_mw_yr", 0),
            "investment_usd_per_mw_yr": unit.investment_per_mw_yr * is_new,
            "chosen_energy_usd_per_mwh_yr": own.get("energy_cost_per_mwh_yr", 0) * is_chosen,
            "co2_t_per_mwh": own.get("co2_t_per_mwh", 0),
        }

    rows = list(map(costs, units))
    return {
        name: float(np.average([row[name] for row in rows], weights=weights)) for name in rows[0]
    }
