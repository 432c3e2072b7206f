"""Go through PyPSA's own attribute tables, so that nothing is dropped in silence.

Every input of every component is listed. One that a later PyPSA adds is refused where it is set.
"""

import string
from typing import Any

from .reading import Differences, active
from .snapshots import Snapshots

MAPPED, NO_EFFECT, REFUSED = "mapped", "no effect", "refused"

_SIZE = "{0} {0}_extendable {0}_min {0}_max capital_cost overnight_cost discount_rate fom_cost"
_ASSET = "name carrier active build_year lifetime"
_POWER = f"{_ASSET} {_SIZE.format('p_nom')} p_min_pu p_max_pu marginal_cost"
_RAMPS = "ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down"
_WIRE = f"{_ASSET} {_SIZE.format('s_nom')} bus0 bus1 type s_max_pu x r num_parallel"
_MAPPED = {
    "Bus": "name carrier v_nom",
    "Carrier": "name co2_emissions max_growth",
    "Load": "name bus active p_set sign",
    "Generator": f"{_POWER} {_RAMPS} bus sign efficiency e_sum_min e_sum_max "
    "marginal_cost_quadratic",
    "StorageUnit": f"{_POWER} bus max_hours efficiency_store efficiency_dispatch standing_loss "
    "inflow spill_cost cyclic_state_of_charge cyclic_state_of_charge_per_period "
    "state_of_charge_initial state_of_charge_initial_per_period",
    "Store": f"{_ASSET} {_SIZE.format('e_nom')} bus e_min_pu e_max_pu marginal_cost standing_loss "
    "e_cyclic e_cyclic_per_period e_initial e_initial_per_period",
    "Link": f"{_POWER} {_RAMPS} bus efficiency length",
    "Process": f"{_POWER} {_RAMPS} bus rate",
    "Line": f"{_WIRE} length",
    "Transformer": f"{_WIRE} tap_ratio tap_side tap_position",
    "GlobalConstraint": "name type bus sense constant carrier_attribute investment_period",
}
_WITHOUT_EFFECT = (
    # Labels, places, and what only a power flow or a clustering reads.
    "carrier type color nice_name unit location x y length terrain_factor weight control q_set g b "
    "v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min "
    # It refers to the period before, and one period is solved alone.
    "max_relative_growth "
    # What only a committable, maintainable or delayed unit reads, which is refused.
    "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before "
    "down_time_before maintenance_duration maintenance_pu "
    "maintenance_events cyclic_delay"
)
_REFUSED = {
    "committable": "unit commitment",
    "maintainable": "scheduled maintenance",
    "delay": "a delayed output",
    "sign": "another unit of power",
    "p_init": "a ramp into the first snapshot",
    "marginal_cost_quadratic": "a quadratic cost",
    "marginal_cost_storage": "a cost of holding energy",
    "v_ang_max": "a limit on the voltage angle",
    **dict.fromkeys(("state_of_charge_set", "e_set"), "fixed states of charge"),
    **dict.fromkeys(("p_set", "p_dispatch_set", "p_store_set"), "fixed dispatch"),
    **dict.fromkeys(("p_nom_mod", "e_nom_mod", "s_nom_mod"), "sizes in whole modules"),
    **dict.fromkeys(("p_nom_set", "e_nom_set", "s_nom_set"), "a set size"),
    **dict.fromkeys(("phase_shift", "phase_shift_min", "phase_shift_max"), "a phase shift"),
}
_NOT_OPTIMISED = ("LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork")
"""The types count through the impedances that PyPSA works out from them."""


def fate(kind: str, attribute: str) -> str | None:
    """None for a component or an attribute that is not known here."""
    names = {attribute, attribute.rstrip(string.digits)}
    if kind in _NOT_OPTIMISED:
        return NO_EFFECT
    if kind not in _MAPPED:
        return None
    fates = {
        MAPPED: _MAPPED[kind].split(),
        NO_EFFECT: _WITHOUT_EFFECT.split(),
        REFUSED: list(_REFUSED),
    }
    return next((word for word, known in fates.items() if not names.isdisjoint(known)), None)


def audit(network: Any, snapshots: Snapshots, differences: Differences) -> None:
    for component in network.components.values():
        kind, static = component.name, component.static
        if static.empty or kind in _NOT_OPTIMISED:
            continue
        rows = active(component, snapshots.period)
        if kind not in _MAPPED:
            differences.add(kind, rows.index, "this kind of component")
            continue
        inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
        for attribute, default in inputs["default"].items():
            if fate(kind, attribute) in (MAPPED, NO_EFFECT):
                continue
            names = list(rows.index[_differs(rows[attribute], default)])
            if attribute in component.dynamic:
                series = component.dynamic[attribute].reindex(snapshots.index)
                names += list(
                    series.columns[_differs(series, default).any()].intersection(rows.index)
                )
            meaning = _REFUSED.get(attribute.rstrip(string.digits))
            differences.add(kind, names, attribute + f" ({meaning})" * bool(meaning), "left out")
        for attribute, curves in getattr(component, "piecewise", {}).items():
            differences.add(kind, curves.columns.unique(0), f"a piecewise {attribute}")


def _differs(values: Any, default: object) -> Any:
    return values.notna() & (values != default)
