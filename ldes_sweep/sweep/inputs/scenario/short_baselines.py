"""Warn of a baseline that surely pays penalties, which would pass for the asset's value."""

from ....model.derating import derated
from ....model.limits import RELIABILITY
from ....model.problem import Problem
from ....model.sure_shortfalls import (
    least_missing_reserve_mwh_yr,
    least_unserved_mwh_yr,
    most_reserve_mw,
)
from ...findings import listed
from ...variants.variant import Variant
from ..reading.entry import Entry

_NO_SAVING = ", and to avoid that penalty is no saving"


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
            entry.findings.warn(kind, entry.where, words + advice, least_mwh_yr=least_mwh_yr)

    unserved = {variant: least_unserved_mwh_yr(problem) for variant, problem in problems.items()}
    standards = {
        v: own.limits[0] for v, p in problems.items() if (own := p.limits.get(RELIABILITY))
    }
    warn(
        "short_baseline",
        {variant: mwh_yr for variant, mwh_yr in unserved.items() if variant not in standards},
        "cannot serve its demand{whose}: {least} go unserved" + _NO_SAVING,
        "",
    )
    warn(
        "short_baseline",
        {v: unserved[v] for v, allowed_mwh_yr in standards.items() if unserved[v] > allowed_mwh_yr},
        "cannot meet its reliability standard{whose}: {least} go unserved",
        "",
    )
    has_holders = any(most_reserve_mw(problem).any() for problem in problems.values())
    warn(
        "short_reserve",
        {variant: least_missing_reserve_mwh_yr(problem) for variant, problem in problems.items()},
        f"has {'too little' if has_holders else 'nothing'} that can hold the reserve"
        "{whose}: {least} are missing" + _NO_SAVING,
        "; give plants a reserve_factor, or require less",
    )


def _what_to_build(variant: Variant) -> str:
    units, allowed = variant.system.units, variant.baseline_policy.build
    kinds = {u.build_word for u in units if variant.policy.build_limit_mw(u)}
    if kinds <= allowed:
        return ""
    build = ", ".join(sorted(kinds | allowed))
    return f"; to let it build what the points may, add `baseline: {{build: [{build}]}}`"
