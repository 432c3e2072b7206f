"""The page's explorer: choose curves and hover for values, with Plotly and no network."""

import json
from html import escape
from importlib.resources import files

import numpy as np

from ...model.system import Floats
from ..answers.study import Study
from .curve_charts import BOUNDARY_COST, line_of
from .style import DISTINCT

_FIRST_CHOSEN = 8


def explorer_html(study: Study) -> str:
    quantities = {
        f"Boundary cost, {study.money}/kW": (BOUNDARY_COST, 1),
        f"Boundary cost, {study.money}/kWh": ("boundary_cost_usd_per_kwh", 1),
        f"Boundary cost, {study.money}/kW-yr": ("boundary_cost_usd_per_kw_yr", 1),
        f"Marginal value, {study.money}/kW-yr": ("marginal_value_usd_per_kw_yr", 1),
        f"Cost reduction, {study.millions} a year": ("opportunity_value_usd_yr", 1e6),
        "CO2, Mt a year": ("emissions_t_yr", 1e6),
    }
    # Plotly reads its texts as a kind of HTML, so names go to it escaped.
    curves = [
        {
            "name": escape(study.name_of(row), quote=False),
            "lines": [
                [_rounded(powers_gw), _rounded(values / unit)]
                for column, unit in quantities.values()
                for powers_gw, values in [line_of(study, row, column)]
            ],
        }
        for row in study.curves
    ]
    titles = [escape(title, quote=False) for title in quantities]
    data = json.dumps({"curves": curves, "titles": titles, "colours": DISTINCT}).replace(
        "<", "\\u003c"
    )
    options = "".join(f"<option>{escape(title)}</option>" for title in quantities)
    boxes = "".join(
        f'<label><input type="checkbox"{" checked" * (n < _FIRST_CHOSEN)}>'
        f"{escape(study.name_of(row))}</label>"
        for n, row in enumerate(study.curves)
    )
    library = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    script = (files(__package__) / "explorer.js").read_text(encoding="utf-8")
    return f"""<section id="explorer"><h2>Explorer</h2>
<p><select aria-label="Quantity">{options}</select>
<input type="search" placeholder="Find curves" aria-label="Find curves">
<button value="listed">Show those listed</button> <button value="none">Show none</button></p>
<div id="curves">{boxes}</div><div id="plot"></div>
<script type="application/json" id="explorer-data">{data}</script>
<script>{library}</script><script>{script}</script></section>"""


def _rounded(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else float(f"{value:.7g}") for value in values]
