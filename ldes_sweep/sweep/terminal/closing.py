"""What a run prints when it ends."""

import textwrap

from ..report.answers import Row, headline, number, summary_table, target_table
from ..results.outcome import OPTIMAL
from ..results.reader import Results
from .text_table import aligned

_MOST_ROWS = 100


def closing_text(results: Results) -> str:
    sections = []
    if results.summary.height == 1 and results.results.height <= _MOST_ROWS:
        header = ("LDES GW", "cost M$/yr", "value M$/yr", "$/kW-yr", "$/kW", "$/kWh", "viable")
        baseline = _millions(results.baselines["baseline_cost_usd_yr"][0])
        points = aligned(header, map(_point, results.results.iter_rows(named=True)), labels=0)
        sections.append(f"Boundary cost against a baseline of {baseline} M$/yr\n{points}")
    for header_cells, rows in (summary_table(results), target_table(results)):
        if rows:
            more = f"\n  and {len(rows) - _MOST_ROWS} more" if len(rows) > _MOST_ROWS else ""
            sections.append(aligned(header_cells, rows[:_MOST_ROWS]) + more)
    return "\n\n".join([*sections, textwrap.fill(headline(results), 100, break_on_hyphens=False)])


def _point(row: Row) -> list[str]:
    return [
        f"{row['ldes_power_gw']:g}",
        _millions(row["system_cost_usd_yr"]),
        _millions(row["opportunity_value_usd_yr"]),
        number(row["boundary_cost_usd_per_kw_yr"], 2),
        number(row["boundary_cost_usd_per_kw"], 1),
        number(row["boundary_cost_usd_per_kwh"], 2),
        row["status"] if row["status"] != OPTIMAL else "yes" if row["viable"] else "no",
    ]


def _millions(usd: float | None) -> str:
    return number(None if usd is None else usd / 1e6, 1)
