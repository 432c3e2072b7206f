"""The reliability standard and the planning reserve margin."""

from dataclasses import replace

from ....model.limits import credit_of
from ....model.policy import PlanningReserve, Policy
from ....model.system import LDES, System
from ...findings import listed, quoted
from ...variants.variant import Grid
from ..case.case import Case
from ..reading.entry import Entry
from .edits import known_name
from .keys import Keys
from .weather import Weather


def with_standards(policy: Policy, keys: Keys, prefix: str, case: Case) -> Policy:
    """A baseline takes from the points whatever it does not give."""

    def given(group: str, name: str) -> Entry | None:
        """None where the group is not in force."""
        own = keys[prefix + group] if keys[prefix + group].given else keys[group]
        if not own.is_mapping:
            return None
        entry = keys[f"{prefix}{group}.{name}"]
        if not (entry.given or keys[f"{group}.{name}"].given):
            own.error(f"needs {name}")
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


def at_true_peak(policy: Policy, weather: Weather) -> Policy:
    """A margin is over the peak of the rows, which means would hide."""
    peak_mw = float(weather.system.demand_mw.max())
    if not (policy.planning_reserve and peak_mw > 0):
        return policy
    reserve = replace(policy.planning_reserve, peak_factor=weather.peak_mw / peak_mw)
    return replace(policy, planning_reserve=reserve)


def check_standards(
    keys: Keys, system: System, policies: tuple[Policy, Policy], grid: Grid
) -> None:
    """Against the system that they hold for."""
    _warn_of_slips(keys, system, policies[0], grid)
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


def _warn_of_slips(keys: Keys, system: System, policy: Policy, grid: Grid) -> None:
    def warn(key: str, what: str) -> None:
        keys[key].findings.warn("odd_standard", keys[key].where, what)

    if (share := policy.unserved_share or 0) > 0.5:
        warn("reliability.unserved_share", f"lets {100 * share:.6g} % of demand go unserved")
    if not (reserve := policy.planning_reserve):
        return
    if reserve.margin >= 1:
        what = f"asks for {1 + reserve.margin:g} times the peak; 0.15 would be 15 % above it"
        warn("planning_reserve.margin", what)
    for asset in grid.assets[:1]:
        units = (u for u in (*system.units, *asset.sites(system)) if asset.has(u))
        givers = {u.technology for u in units if credit_of(system, _whole(u.technology), u)}
        if missing := sorted(givers - dict(reserve.credit).keys()):
            what = f"does not list {listed(missing)}, so what is valued counts for nothing there"
            warn("planning_reserve.credit", what)


def _whole(technology: str) -> PlanningReserve:
    return PlanningReserve(0, ((technology, 1),))
