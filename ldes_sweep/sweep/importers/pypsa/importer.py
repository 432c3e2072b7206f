"""Make a case and a scenario from a PyPSA network."""

import json
import logging
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ....model.components import Hourly
from ....model.spec import POSITIVE, Spec
from ...errors import InputError
from ...findings import Findings, listed
from ...inputs.case.frames import checked_case
from ...inputs.reading.entry import Entry
from ...inputs.reading.typed import Column, Frame, cell_of
from ...schema.case import GENERATORS
from ..new_study import SCENARIO_FILE, Imported, power_range, write_study
from .fixed_costs import SPANS, Span
from .reading import CaseTables
from .translate import Translation, translate

_IMBALANCE_COST_PER_MWH = 1e6
_UNNAMED_CURRENCY = "CU"


def import_pypsa(
    network: Any,
    out: str | PathLike[str],
    *,
    imbalance_cost: float | None = None,
    currency: str | None = None,
    approximate: bool = False,
    fixed_costs_per: Span | None = None,
    period: int | None = None,
) -> Imported:
    """`network` is a pypsa.Network, a .nc file or a CSV folder. Nothing in `out` is overwritten."""
    findings = Findings()
    penalty = Entry(imbalance_cost, "imbalance cost", findings, Spec(allowed=POSITIVE)).number()
    Entry(fixed_costs_per, "fixed costs per", findings, Spec(words=SPANS)).choice()
    findings.raise_errors()
    is_path = isinstance(network, str | PathLike)
    source, name = (str(network), Path(network).stem) if is_path else ("network", "")
    with _quiet_pypsa() as pypsa:
        if is_path:
            network = _read(pypsa, Path(network))
        elif not isinstance(network, pypsa.Network):
            raise InputError(
                f"network: must be a pypsa.Network or a path, not {type(network).__name__}"
            )
        found = translate(network, source, fixed_costs_per, period)
    tables, differences = found.tables, found.tables.differences.sentences()
    if differences and not (approximate and tables.differences.can_be_approximated):
        advice = "give --approximate to import it with these approximations"
        if not tables.differences.can_be_approximated:
            advice = "change what has no approximation in the network itself"
        lines = [*differences, f"a case cannot hold all of this; {advice}"]
        raise InputError(f"{source}: {line}" for line in lines)

    name = name or str(network.name or "network")
    # PyPSA-Eur and PyPSA-Earth keep their configuration, with its table of costs in euros, here.
    currency = currency or ("EUR" if "costs" in (network.meta or {}) else _UNNAMED_CURRENCY)
    note = f"Imported from the PyPSA network {name}."
    note += f" It differs from that network: {'. '.join(differences)}." if differences else ""
    dearest = _dearest_per_mwh(tables)
    if 0 < penalty < dearest:
        differences = [
            *differences,
            f"the imbalance cost is below the {dearest:,.0f} that a MWh may cost in this network, "
            "so demand may go unserved where PyPSA would serve it",
        ]
    penalty = penalty or max(
        _IMBALANCE_COST_PER_MWH, 10.0 ** math.ceil(math.log10(2 * dearest + 1))
    )
    settings = {
        "name": name,
        "note": note,
        "currency": currency,
        **_steps(tables),
        "imbalance_cost_per_mwh": penalty,
        "co2_excess_cost_per_t": 10 * penalty,
        # PyPSA's own shedding may meet its cap. Any other would be this program's choice.
        "shed_to_meet_cap": any(row["kind"] == "shedding" for row in tables.rows["generators"]),
        "reserve_shortage_cost_per_mwh": 0,
        "reserve_fraction": 0,
        "limits_over": "all_years",  # As PyPSA's are, over all snapshots.
        **({"constraints": tables.constraints} if tables.constraints else {}),
    }
    try:
        case = checked_case(_frames(tables, _times(tables)), settings)
    except InputError as error:
        raise InputError(f"{source}: {problem}" for problem in error.problems) from None
    files = {f"case/{file}": text for file, text in case.files().items()}
    scenario = write_study(Path(out), {SCENARIO_FILE: _scenario(name, found), **files})
    return Imported(scenario, _account(name, found, currency, penalty), differences)


def _steps(tables: CaseTables) -> dict[str, Hourly]:
    length_h, weight = tables.snapshots.length_h, tables.snapshots.weight
    steps: dict[str, Hourly] = {"step_h": float(length_h[0])}
    for key, values in ("step_h", length_h), ("step_weight", weight):
        if np.ptp(values):
            steps[key] = tables.column(key, values, "A snapshot's weight", is_shared=False)
    return steps


def _dearest_per_mwh(tables: CaseTables) -> float:
    """From any unit, store or line, even one that is built for a single step."""
    timeline, costs = tables.snapshots.timeline, [0.0]
    least_h = timeline.hour_weight * timeline.stretch.min()
    for row in (row for rows in tables.rows.values() for row in rows):
        values: dict[str, Any] = {
            k: v for k, v in row.items() if ("cost" in k or "fixed_om" in k) and v is not None
        }
        costs.append(
            sum(
                np.abs(tables.series.get(value, value)).max()
                / (least_h if key.endswith("_yr") else 1)
                for key, value in values.items()
            )
        )
    return float(max(filter(np.isfinite, costs)))


def _frames(tables: CaseTables, times: dict[str, Column]) -> Iterator[Frame]:
    """Their places are the network's components, since the user has never seen their rows."""

    def of_row(table: str, row: int, column: str | None) -> str:
        cell = f", column {column}" if column else ""
        return f"{tables.origins[table, row]}, as a row of {table}.csv{cell}"

    def of_step(row: int, column: str | None) -> str:
        return f"{tables.origins.get(('hourly', column or ''), 'A snapshot')}, snapshot {row + 1}"

    for table, rows in tables.rows.items():
        names = dict.fromkeys(column for row in rows for column in row)
        names = names or dict.fromkeys(GENERATORS.required)
        columns = {name: [cell_of(row.get(name)) for row in rows] for name in names}
        yield Frame(f"{table}.csv", columns, partial(of_row, table))
    yield Frame("hourly.csv", times | tables.series, of_step)


@contextmanager
def _quiet_pypsa() -> Iterator[Any]:
    try:
        import pypsa
    except ImportError:
        raise InputError("importing a network needs PyPSA: pip install 'pypsa>=1.4'") from None
    logger = logging.getLogger("pypsa")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        # On reading an older file, PyPSA would ask GitHub for its latest release.
        options = "general.allow_network_requests", False, "api.new_components_api", False
        with pypsa.option_context(*options), warnings.catch_warnings(action="ignore"):
            yield pypsa
    finally:
        logger.setLevel(level)


def _read(pypsa: Any, path: Path) -> Any:
    if not (path.is_file() or (path / "buses.csv").is_file()):
        raise InputError(f"{path}: is neither a file nor a folder with a buses.csv")
    try:
        return pypsa.Network(path.absolute())
    except Exception as error:  # PyPSA passes on whatever its readers raise.
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: PyPSA cannot read it: {reason}") from None


def _times(tables: CaseTables) -> dict[str, Column]:
    """Only where the snapshots are times that agree with their weights."""
    times = np.asarray(tables.snapshots.index.get_level_values(-1))
    if times.dtype.kind != "M":
        return {}
    due_h = tables.snapshots.length_h[:-1]
    steps_h, days = np.diff(times) / np.timedelta64(1, "h"), times.astype("M8[D]")
    skipped = np.datetime_as_string(days[1:] - 1)
    lacks_leap_day = np.char.endswith(skipped, "02-29") & np.isclose(steps_h - 24, due_h, 0.009)
    if np.allclose(steps_h - 24 * lacks_leap_day, due_h, 0.009):
        return {"timestamp": times.astype("M8[m]").tolist()}
    tables.remarks.append(
        "The snapshots' dates are left out, since they are not as far apart as their weights say."
    )
    return {}


def _scenario(name: str, found: Translation) -> str:
    def flow(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    units = found.tables.rows["generators"]
    firm = [unit for unit in units if (unit["kind"], unit["status"]) == ("firm", "existing")]
    retired = dict.fromkeys(
        u["technology"] for u in [u for u in firm if u.get("co2_t_per_mwh")] or firm
    )
    policy, next_steps = ["build: [renewable, storage, firm, lines, converters]"], []
    if retired:
        next_steps.append(
            f"# retire: {flow(list(retired))}  # And take `firm` out of `build` below."
        )
    if (cap_t_yr := found.co2_cap_t_yr) is not None:
        policy.append(f"co2_cap_t_yr: {cap_t_yr!r}")
        next_steps += [
            f"# To tighten the cap for the points alone, lower it below, as to {cap_t_yr / 2:.6g}."
        ] * (cap_t_yr > 0)
    elif any(unit.get("co2_t_per_mwh") for unit in units):
        next_steps.append("# co2_cap_t_yr: 0")
    lines = [
        f"name: {flow(name)}",
        "case: case",
        "",
        "baseline:  # The network's own problem.",
        *(f"  {line}" for line in policy),
        "",
        "# The points are the same, with LDES added. Usual next steps:"
        if next_steps
        else "# The points are the same, with LDES added.",
        *next_steps,
        *policy,
        "",
        "ldes:",
        f"  power_gw: {flow(power_range(found.peak_mw / 1000, 10))}",
        "  duration_h: 100",
        "  efficiency: 0.425",
    ]
    return "\n".join([*lines, ""])


def _account(name: str, found: Translation, currency: str, penalty: float) -> str:
    tables = found.tables
    counts = ", ".join(f"{len(rows)} in {table}.csv" for table, rows in tables.rows.items())
    money = (
        "the network's own currency, which it does not name"
        if currency == _UNNAMED_CURRENCY
        else currency
    )
    remarks = [
        f"Running costs are multiplied by {tables.snapshots.money_a_year:.6g}, and capital_cost "
        f"and fom_cost by {tables.fixed_costs_a_year:.6g}, to make them a year's.",
        "The baseline's cost has the fom_cost of all plants and stores, but no capital cost of "
        "what already stands.",
        f"Money is in {money}, shown as {currency}; --currency changes that label.",
        f"Demand may go unserved at {penalty:,.0f} {currency}/MWh, where PyPSA would be "
        "infeasible. A run warns if that matters.",
        "There is no reserve. Constraints that a script adds when it solves are not in the file.",
        *[f"case.yaml has these constraints: {listed(tables.constraints)}."]
        * bool(tables.constraints),
        *dict.fromkeys(tables.remarks),
    ]
    head = f"{name}: peak demand {found.peak_mw:,.0f} MW, "
    lengths = dict.fromkeys(f"{end(tables.snapshots.length_h):g}" for end in (min, max))
    head += f"in steps of {' to '.join(lengths)} h; rows: {counts}."
    return "\n".join(
        [
            head,
            *(
                textwrap.fill(r, 100, initial_indent="  - ", subsequent_indent="    ")
                for r in remarks
            ),
        ]
    )
