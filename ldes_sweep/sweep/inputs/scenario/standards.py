"""The reliability standard and the planning reserve margin."""

from dataclasses import replace

from ....model.limits import credit_of
from ....model.policy import PlanningReserve, Policy
from ....model.system import LDES, System
from ...findings import quoted
from ..case.case import Case
from ..reading.entry import Entry
from .edits import known_name
from .keys import Keys


def with_standards(policy: Policy, keys: Keys, prefix: str, case: Case) -> Policy:
    """A baseline takes from the points whatever it does not give."""

    def given(group: str, name: str) -> Entry | None:
        """None where the group is not in force."""
        own = keys[prefix + group] if keys[prefix + group].given else keys[group]
        if not own.is_mapping:
            return None
        entry = keys[f"{prefix}{group}.{name}"]
        if not (entry.given or keys[f"{group}.{name}"].given):
            entry.error("is required")
        return entry if entry.given else keys[f"{group}.{name}"]

    share = given("reliability", "unserved_share")
    margin, credit = given("planning_reserve", "margin"), given("planning_reserve", "credit")
    return replace(
        policy,
        unserved_share=share.number() if share else None,
        planning_reserve=PlanningReserve(margin.number(), _credits(credit, case))
        if margin and credit
        else None,
    )


def _credits(entry: Entry, case: Case) -> tuple[tuple[str, float], ...]:
    generators, stores, *_ = case.by_kind
    known = [*(u.technology for u in generators), *(s.technology for s in stores), LDES]
    credits: dict[str, float] = {}
    for written, own in entry.named().items():
        name = known_name(replace(own, value=written), known, "technologies", case)
        if name in credits:
            own.error(f"{quoted(name)} is repeated; give it once")
        if not own.given:
            own.error("needs a share from 0 to 1")
        credits[name] = own.number()
    if entry.is_mapping and not credits:
        entry.error("must name at least one technology")
    return tuple(sorted(credits.items()))


def check_standards(keys: Keys, system: System, policies: tuple[Policy, Policy]) -> None:
    """Against the system that they hold for."""
    for prefix, policy in zip(("", "baseline."), policies, strict=True):
        entry = keys[f"{prefix}planning_reserve.credit"]
        if not (entry.given and (reserve := policy.planning_reserve)):
            continue
        counted = {unit.technology for unit in system.units if credit_of(system, reserve, unit)}
        named = {name for name, credit in reserve.credit if credit}
        for name in sorted(named & {unit.technology for unit in system.units} - counted):
            entry.error(f"{quoted(name)} gives no electricity; credit the converter that does")
    points, baseline = ((p.unserved_share, p.planning_reserve) for p in policies)
    if points != baseline:
        what = (
            "has another reliability standard or planning reserve than the points, so the "
            "saving includes what that difference costs"
        )
        keys["baseline"].findings.warn("unequal_standards", keys["baseline"].where, what)
