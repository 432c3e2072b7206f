"""The table of costs and operating limits, which Cambium does not publish."""

from dataclasses import dataclass
from pathlib import Path

from ....model.components import COLUMNS
from ...findings import Findings, choices, quoted
from ...inputs.reading.numbers import NumberError, parse_number
from ...inputs.reading.table import read_table
from ...inputs.reading.text import keyword

DEFAULT_COSTS = Path(__file__).with_name("costs.csv")
_KINDS = ("firm", "renewable", "storage")
_CO2 = "co2_t_per_mwh"
"""May be absent, as in copies of the table from before it had this column."""
_COLUMNS = (
    *(
        "variable_cost_per_mwh",
        "reserve_cost_per_mwh",
        "fixed_om_per_mw_yr",
        "invest_cost_per_mw_yr",
    ),
    *("reserve_factor", _CO2, "power_cost_per_mw_yr", "energy_cost_per_mwh_yr", "efficiency"),
)
_NUMBERS = {name: COLUMNS[name] for name in _COLUMNS} | {"ramp": COLUMNS["ramp_up"]}


@dataclass(frozen=True)
class Technology:
    name: str
    kind: str
    values: dict[str, float]
    """By the column of generators.csv or storage.csv that each goes to."""


def read_costs(path: Path, findings: Findings) -> dict[str, Technology]:
    table = read_table(path, ("technology", "kind"), findings)
    for column in ("technology", "kind", *_NUMBERS):
        if column not in (*table.columns, _CO2):
            findings.error(f"{path}, column {column}", "is required, but is not there")
    findings.raise_errors()
    decimal, technologies = table.decimal_mark(_NUMBERS), {}
    for row, name in enumerate(table.columns["technology"]):
        kind, values = keyword(table.columns["kind"][row]), {}
        if kind not in _KINDS:
            table.error(
                findings, row, "kind", f"{quoted(kind)} is not allowed; {choices(kind, _KINDS)}"
            )
        if keyword(name) in technologies:
            table.error(findings, row, "technology", f"{quoted(name)} is repeated")
        for column, spec in _NUMBERS.items():
            cell = table.columns[column][row] if column in table.columns else ""
            try:
                if cell or (column, kind) == ("efficiency", "storage"):
                    values[column] = parse_number(cell, spec.allowed, decimal)
            except NumberError as error:
                table.error(findings, row, column, str(error))
        if "ramp" in values:
            values["ramp_up"] = values["ramp_down"] = values.pop("ramp")
        technologies[keyword(name)] = Technology(name, kind, values)
    findings.raise_errors()
    return technologies
