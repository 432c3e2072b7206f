"""Name what leaves a problem without an optimum."""

from collections.abc import Iterable

from .compiled.layout import Decision
from .problem import Problem


def why_infeasible(problem: Problem) -> str:
    """Penalties ease all else, so only what must take or hold energy can be the cause."""
    system = problem.system
    needs = [
        f"the store {store.name!r} must make up its self-discharge to hold min_soc_mwh"
        for store in system.stores
        if store.min_soc_mwh and store.self_discharge_per_h
    ]
    needs += [
        f"the store {store.name!r} must keep within its bounds on fill"
        for store in system.stores
        if not store.has_steady_floor
        and (
            store.min_fill
            or store.initial_soc_mwh
            or (store.min_soc_mwh and not store.self_discharge_per_h)
        )
    ]
    needs += [
        f"the export {unit.name!r} must take its min_output"
        for unit in system.generators
        if unit.kind == "export" and unit.min_output and unit.capacity_mw
    ]
    if hard := [repr(c.name) for c in problem.policy.constraints if c.penalty is None]:
        needs.append(f"it must meet the constraint(s) {', '.join(hard)}")
    if not needs:
        return "no dispatch meets every constraint"
    return f"there is no dispatch, even with all demand unserved, since {' and '.join(needs)}"


def endless_growth(decisions: Iterable[Decision]) -> str:
    names = ", ".join(dict.fromkeys(repr(name) for _, name in decisions))
    return f"more of {names} still pays at the largest size searched"
