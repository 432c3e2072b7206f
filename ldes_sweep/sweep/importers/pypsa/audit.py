"""Go through PyPSA's own attribute tables, so that nothing is dropped in silence."""

import re
from typing import Any

from .reading import Differences, active

_SIZE = "{0} {0}_extendable {0}_min {0}_max capital_cost overnight_cost discount_rate fom_cost"
_POWER = f"{_SIZE.format('p_nom')} p_min_pu p_max_pu marginal_cost"
_BRANCH = (
    f"{_SIZE.format('s_nom')} s_max_pu x r length num_parallel tap_ratio tap_side tap_position"
)
_TRANSLATED = {
    "Carrier": "co2_emissions",
    "Load": "p_set sign",
    "Generator": f"{_POWER} sign efficiency ramp_limit_up ramp_limit_down e_sum_max",
    "StorageUnit": f"{_POWER} max_hours efficiency_store efficiency_dispatch standing_loss inflow "
    "cyclic_state_of_charge state_of_charge_initial",
    "Store": f"{_SIZE.format('e_nom')} e_min_pu e_max_pu marginal_cost standing_loss "
    "e_cyclic e_initial",
    "Link": f"{_POWER} efficiency",
    "Line": _BRANCH,
    "Transformer": _BRANCH,
    "GlobalConstraint": "sense constant carrier_attribute investment_period",
}
_IRRELEVANT = re.compile(
    # Labels, places, and what only a power flow reads.
    r"name|bus\d*|carrier|type|active|color|nice_name|unit|location|x|y|length|terrain_factor|weight"
    r"|control|v_nom|v_mag_pu_\w+|v_ang_min|q_set|g|b"
    # What only investment periods read, which is handled with them.
    r"|build_year|lifetime|max_growth|max_relative_growth|\w+_per_period"
    # What only a committable, maintainable, delayed or many-ported unit reads, which is named.
    r"|start_up_cost|shut_down_cost|stand_by_cost|min_\w+_time|\w+_time_before"
    r"|ramp_limit_(start_up|shut_down)|maintenance_\w+|cyclic_delay\d*|efficiency\d+"
)
_NOT_OPTIMISED = ("LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork")
_MEANINGS = {
    "committable": "unit commitment",
    "state_of_charge_set": "fixed states of charge",
    "e_set": "fixed states of charge",
    "p_set": "fixed dispatch",
}


def audit(network: Any, differences: Differences) -> None:
    for component in network.components.values():
        kind, static = component.name, component.static
        if static.empty or kind in _NOT_OPTIMISED:
            continue
        rows = active(network, component)
        if kind not in (*_TRANSLATED, "Bus"):
            differences.add(kind, rows.index, "this kind of component")
            continue
        inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
        for attribute, default in inputs["default"].items():
            if attribute in _TRANSLATED.get(kind, "").split() or _IRRELEVANT.fullmatch(attribute):
                continue
            names = list(rows.index[_differs(rows[attribute], default)])
            if attribute in component.dynamic:
                series = component.dynamic[attribute]
                names += list(
                    series.columns[_differs(series, default).any()].intersection(rows.index)
                )
            meaning = f" ({_MEANINGS[attribute]})" if attribute in _MEANINGS else ""
            differences.add(kind, names, attribute + meaning, "left out")
        for attribute, curves in getattr(component, "piecewise", {}).items():
            differences.add(kind, curves.columns.unique(0), f"a piecewise {attribute}")


def _differs(values: Any, default: object) -> Any:
    return values.notna() & (values != default)
