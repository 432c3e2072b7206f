"""Name what leaves a problem without an optimum."""

from collections.abc import Iterable

from .compiled.layout import Decision
from .components import Store
from .problem import Problem


def firm_needs(problem: Problem) -> list[str]:
    """Penalties ease all else, so only what must take or hold energy can leave no dispatch."""
    system, needs = problem.system, []
    for store in (s for s in system.stores if not s.has_steady_floor):
        if store.min_soc_mwh and store.self_discharge_per_h:
            needs.append(
                f"the store {store.name!r} must make up its self-discharge to hold min_soc_mwh"
            )
        elif store.min_soc_mwh or store.min_fill or _may_overflow(store):
            needs.append(f"the store {store.name!r} must keep within its bounds on fill")
    for unit in system.generators:
        takes = any(system.values(port.efficiency).min() < 0 for port in unit.ports)
        if takes and unit.min_output and problem.policy.largest_mw(unit):
            needs.append(f"the {unit.kind} {unit.name!r} must take its min_output")
    return needs


def _may_overflow(store: Store) -> bool:
    """At its smallest size."""
    is_full_size = (
        store.max_fill == 1 and (store.initial_soc_mwh or 0) <= store.initial_mw * store.duration_h
    )
    return bool(store.initial_soc_mwh) and not is_full_size


def why_infeasible(problem: Problem) -> str:
    needs = firm_needs(problem)
    if hard := [repr(c.name) for c in problem.policy.constraints if c.penalty is None]:
        needs.append(f"it must meet the constraint(s) {', '.join(hard)}")
    if not needs:
        return "no dispatch meets every constraint"
    return f"there is no dispatch, even with all demand unserved, since {' and '.join(needs)}"


def endless_growth(decisions: Iterable[Decision]) -> str:
    names = ", ".join(dict.fromkeys(repr(name) for _, name in decisions))
    return f"more of {names} still pays at the largest size searched"
