"""Warn of a baseline that surely pays penalties, which would pass for the asset's value."""

from ....model.derating import derated
from ....model.problem import Problem
from ....model.sure_shortfalls import (
    least_missing_reserve_mwh_yr,
    least_unserved_mwh_yr,
    most_reserve_mw,
)
from ...findings import listed
from ...variants.variant import Variant
from ..reading.entry import Entry


def warn_of_short_baselines(entry: Entry, variants: list[Variant]) -> None:
    problems = {
        v: Problem(derated(v.system), v.asset.limited(v.baseline_policy, 0)) for v in variants
    }

    def warn(kind: str, shortfalls: dict[Variant, float], what: str, advice: str) -> None:
        if short := {variant: mwh_yr for variant, mwh_yr in shortfalls.items() if mwh_yr >= 1}:
            whose = f" in {listed(variant.name for variant in short)}" if variants[1:] else ""
            least_mwh_yr = min(short.values())
            words = what.format(whose=whose, least=f"at least {least_mwh_yr:,.0f} MWh a year")
            advice = advice or _what_to_build(next(iter(short)))
            words += f", and to avoid that penalty is no saving{advice}"
            entry.findings.warn(kind, entry.where, words, least_mwh_yr=least_mwh_yr)

    warn(
        "short_baseline",
        {variant: least_unserved_mwh_yr(problem) for variant, problem in problems.items()},
        "cannot serve its demand{whose}: {least} go unserved",
        "",
    )
    has_holders = any(most_reserve_mw(problem).any() for problem in problems.values())
    warn(
        "short_reserve",
        {variant: least_missing_reserve_mwh_yr(problem) for variant, problem in problems.items()},
        f"has {'too little' if has_holders else 'nothing'} that can hold the reserve"
        "{whose}: {least} are missing",
        "; give plants a reserve_factor, or require less",
    )


def _what_to_build(variant: Variant) -> str:
    units, allowed = variant.system.units, variant.baseline_policy.build
    kinds = {u.build_word for u in units if variant.policy.build_limit_mw(u)}
    if kinds <= allowed:
        return ""
    build = ", ".join(sorted(kinds | allowed))
    return f"; to let it build what the points may, add `baseline: {{build: [{build}]}}`"
