"""Which of a network's buses are electric."""

import re
from collections.abc import Iterable, Mapping

from ....model.components import ELECTRICITY
from ...findings import listed
from .reading import CaseTables, Element

_ELECTRIC = re.compile(r"(?i)|(hv)?[ad]c|power|grid|el|.*(ele[ck](?!tro[lf])|voltage).*")
_OTHER = re.compile(r"(?i)h2|hydrogen|heat|gas|oil|fuel|methan|ammonia|nh3")
_OTHER_NAME = re.compile(
    r"(?i)(?<![a-z])(h2|hydrogen|heat|steam|cooling|(bio)?gas|oil|fuel|diesel|methan(e|ol)|ammonia"
    r"|nh3|co2|biomass|coal|lignite|transport)(?![a-z])"
)
_CABLE_FROM = 0.8
"""A link that keeps less than this share converts what it carries."""


def zone_carriers(
    carriers: Mapping[str, str],
    loaded: Iterable[str],
    wires: list[Element],
    links: list[Element],
    tables: CaseTables,
) -> dict[str, str]:
    """`carriers` are as the network has them."""
    two_way = [*wires, *(link for link in links if link.series("p_min_pu").min() < 0)]
    meshed = {*loaded, *(branch[f"bus{n}"] for branch in two_way for n in "01")}
    converted = {
        k["bus0"]
        for k in links
        if k.component.name == "Process" or k.series("efficiency").mean() < _CABLE_FROM
    }
    ends = {bus for link in links for bus, _ in link.ports} - {
        b[f"bus{n}"] for b in two_way for n in "01"
    }
    so_named = {bus for bus in ends if _OTHER_NAME.search(bus) and not _ELECTRIC.fullmatch(bus)}
    # A bus of fuel or heat has PyPSA's default carrier too, where nobody has set one.
    unlabelled = {b for b in (converted - meshed) | so_named if carriers.get(b) in ("", "AC")}
    wired = {wire[f"bus{n}"] for wire in wires for n in "01"}
    named = [bus for bus in carriers if bus in wired or _ELECTRIC.fullmatch(carriers[bus])]
    labelled = [bus for bus in carriers if bus not in unlabelled]
    electric = [bus for bus in named if bus in labelled]
    if not electric:  # Beside a bus such as "Strom", the default carrier is fuel.
        electric = (
            [bus for bus in labelled if not _OTHER.search(carriers[bus])] or named or labelled
        )
    if others := [repr(carriers[b]) for b in carriers if b not in (*electric, *unlabelled)]:
        tables.remarks.append(
            f"Buses of the carriers {listed(others)} are not electric: they have no LDES, and "
            "their load counts towards no clean share."
        )
    if names := [repr(bus) for bus in carriers if bus in unlabelled and bus not in electric]:
        tables.remarks.append(
            f"By their names, or as they have no load and feed lossy links, the buses "
            f"{listed(names)} are taken not to be electric. "
            "The column carrier of zones.csv changes that."
        )
    return {
        b: ELECTRICITY if b in electric else "other" if b in unlabelled else carriers[b]
        for b in carriers
    }
