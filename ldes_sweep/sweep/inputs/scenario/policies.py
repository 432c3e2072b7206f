"""What the points and the baseline may build, must retire, and must meet."""

import math
from dataclasses import replace

from ....model.policy import CleanShare, Policy
from ..case.case import Case
from ..reading.entry import Entry
from .constraints import read_constraints, statements
from .edits import known_name
from .keys import SAME, Keys
from .standards import with_standards


def read_policies(keys: Keys, case: Case) -> tuple[Policy, Policy]:
    policy = _read_policy(keys, "", Policy(build=frozenset(keys["build"].spec.default)), case)
    baseline = _read_policy(keys, "baseline.", policy if keys[SAME].given else Policy(), case)
    own = [read_constraints(said, case, _may_set_rates(keys)) for said in statements(keys, case)]
    return replace(policy, constraints=own[0]), replace(baseline, constraints=own[1])


def _may_set_rates(keys: Keys) -> bool:
    """The scenario's own keys have no `set`, but a variant of it may."""
    return "set" not in keys or keys["set"].given


def retirable_name(entry: Entry, case: Case) -> str:
    names = [u.technology for u in case.by_kind.generators if u.can_retire]
    return known_name(
        entry, names, "existing firm technologies and converters, which alone can retire", case
    )


def _read_policy(keys: Keys, prefix: str, policy: Policy, case: Case) -> Policy:
    if (build := keys[f"{prefix}build"]).given:
        policy = replace(policy, build=frozenset(item.choice() for item in build.items()))
    if (cap := keys[f"{prefix}co2_cap_t_yr"]).given:
        cap_t_yr = cap.number()  # With inf, a variant lifts the cap.
        policy = replace(policy, co2_cap_t_yr=cap_t_yr if cap_t_yr < math.inf else None)
        emits = _may_set_rates(keys) or any(u.co2_t_per_mwh for u in case.by_kind.generators)
        if case.fleet_is_whole and not emits:
            cap.findings.warn(
                "idle_target", cap.where, "has no effect, because no unit has a co2_t_per_mwh"
            )
    if keys[f"{prefix}clean_share"].is_mapping:
        policy = replace(policy, clean_share=_clean_share(keys, prefix, case))
    if (retire := keys[f"{prefix}retire"]).given:
        if retire.is_mapping:
            wanted = [(replace(e, value=name), _shares(e)) for name, e in retire.named().items()]
        else:
            wanted = [(item, (1.0, 1.0)) for item in retire.items()]
        policy = replace(policy, retire={retirable_name(e, case): shares for e, shares in wanted})
    return with_standards(policy, keys, prefix, case)


def _clean_share(keys: Keys, prefix: str, case: Case) -> CleanShare | None:
    """With a share of 0, a variant lifts the scenario's. A baseline may borrow the technologies."""
    own, share = (keys[f"{prefix}clean_share.{name}"] for name in ("technologies", "share"))
    listed = own if own.given else keys["clean_share.technologies"]
    if not share.given:
        share.error("is required")
    if not (value := share.number()):
        return None
    if not listed.items():
        own.error("is required, with at least one technology")
    generators, stores, *_ = case.by_kind
    names = {u.technology: None for u in generators if u.is_plant}
    names |= {store.technology: None for store in stores if store.initial_soc_mwh}
    counted = {*names, *(u.technology for u in generators if u.joins_zones)}
    # Any store may be listed, though only a stock of fuel can count against the share.
    known = [*names, *sorted(counted), *(store.technology for store in stores)]
    clean = {known_name(item, known, "technologies", case) for item in listed.items()} & counted
    if case.fleet_is_whole and clean >= names.keys():
        listed.findings.warn(
            "idle_target", listed.where, "names every plant, so the share has no effect"
        )
    return CleanShare(tuple(sorted(clean)), value)


def _shares(entry: Entry) -> tuple[float, float]:
    shares = entry.numbers()
    if len(shares) < len(entry.items()):
        return 1.0, 1.0
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        entry.error("must be a share from 0 to 1, or [least, most] in that order")
        return 1.0, 1.0
    return shares[0], shares[-1]
