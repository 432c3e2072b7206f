"""The page's explorer: every curve, as a plot and as a table, with Plotly and no network."""

import json
from collections.abc import Hashable, Iterable
from html import escape
from importlib.resources import files

from ..answers.alternatives import fleet_changes
from ..answers.assumptions import changes_in_words
from ..answers.choices import Choice, situations
from ..answers.curves import curve_answer
from ..answers.earnings import SOURCES, year_name
from ..answers.headline import outcome
from ..answers.prices import best_power_gw, price_answer
from ..answers.risks import reversal, trials
from ..answers.selection import telling_curves
from ..answers.shape import overnight_factor, value_line
from ..answers.study import Study, key_of
from ..answers.wording import Record, gigawatts
from ..planning.outcome import OPTIMAL
from .sheet import power_label
from .style import DISTINCT, label

_FIRST_CHOSEN = 8
_TRACE = 1e-6
_MOST_POINTS = 20_000
"""Of all curves together, which keeps the page small."""
MOST_DESIGNS = 2000
"""Beyond so many curves, only the first have words and figures of their own."""
_MOST_YEARS = 40


def explorer_html(study: Study) -> str:
    money, results = study.money, study.results.results
    quantities = {
        "boundary_cost_usd_per_kw": ("Boundary cost", f"{money}/kW", 1),
        "boundary_cost_usd_per_kwh": ("Boundary cost", f"{money}/kWh", 1),
        "boundary_cost_usd_per_kw_yr": ("Boundary cost", f"{money}/kW-yr", 1),
        "opportunity_value_usd_yr": ("Cost reduction", f"{study.millions} a year", 1e6),
        "added_value_usd_per_kw": ("Added by itself", f"{money}/kW", 1),
        "marginal_value_usd_per_kw_yr": ("Marginal value", f"{money}/kW-yr", 1),
        "emissions_t_yr": ("CO2", "Mt a year", 1e6),
        "unserved_h": ("Shortfall", "hours a year", 1),
    }
    first = next(iter(quantities))
    quantities = {
        c: own for c, own in quantities.items() if c == first or (results[c].abs() > _TRACE).any()
    }
    each = max(_MOST_POINTS // len(study.curves), 2)
    units = {column: unit for column, (_, _, unit) in quantities.items()}
    curves = [_curve(study, row, units, each) for row in study.curves]
    chosen = telling_curves(study, _FIRST_CHOSEN)
    content = {
        "curves": curves,
        "designs": _designs(study),
        "millions": study.millions,
        "quantities": [
            {"column": c, "name": name, "unit": unit} for c, (name, unit, _) in quantities.items()
        ],
        "chosen": [n for n, row in enumerate(study.curves) if row in chosen],
        "powerLabel": power_label(study.noun),
        "colours": DISTINCT,
    }
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    options = "".join(
        f"<option>{escape(f'{name}, {unit}')}</option>" for name, unit, _ in quantities.values()
    )
    is_thinned = any(study.points_of(row).height > each for row in study.curves)
    remarks = (
        f" To keep the page small, a curve has at most {each} of its points here." * is_thinned
    )
    remarks += (
        " Where a system pays penalties, its marginal value includes those that are avoided."
    ) * bool(study.results.misses.height)
    library = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    script = (files(__package__) / "explorer.js").read_text(encoding="utf-8")
    return f"""<section id="explorer"><noscript><p>The explorer needs JavaScript.</p></noscript>
<div{" hidden" * (len(curves) == 1)}><div class="controls">
<input type="search" placeholder="Find curves" aria-label="Find curves" autocomplete="off">
<button value="listed">Draw those listed</button><button value="none">Draw none</button>
<button value="reset">Reset</button></div>
<div id="curves" role="group" aria-label="Curves to draw. The arrow keys move among them."></div>
<p id="status" class="small" role="status"></p></div>
<div class="controls">
<select id="quantity" aria-label="Quantity" autocomplete="off">{options}</select></div>
<div id="plot" role="img" aria-label="The chosen curves. The table below has their values."></div>
<ul id="drawn"></ul>
<p class="small">Marks are solved points. A double click shows values beyond the axis.{remarks}</p>
<h3>One choice</h3>
<div class="controls">
<select id="tabled" aria-label="The choice to show" autocomplete="off"></select></div>
<p id="words"></p>
<div id="fleet" role="img"></div><div id="earned" role="img"></div>
<div id="values" class="scrolls" role="region" aria-label="Its points"><table></table></div>
<script type="application/json" id="explorer-data">{data}</script>
<script>{library}</script><script>{script}</script></section>"""


def design_key(choice: Choice) -> Hashable:
    return choice.row["portfolio"] or key_of(choice.row)


def design_places(study: Study) -> dict[Hashable, int]:
    """Each curve has its own place, and the portfolios follow."""
    keys = [*map(key_of, study.curves), *study.results.portfolios["portfolio"]]
    return {key: n for n, key in enumerate(keys)}


def _designs(study: Study) -> list[dict[str, object]]:
    places, designs = design_places(study), {}
    choices = [choice for situation in situations(study) for choice in situation.choices]
    for n, choice in enumerate(choices):
        curves = [places[key_of(row)] for row in choice.members or [choice.row]]
        name = choice.row["portfolio"] or study.name_of(choice.row)
        own = _figures(choice, _MOST_POINTS // len(choices)) if n < MOST_DESIGNS else {}
        designs[places[design_key(choice)]] = {"name": name, "curves": curves, **own}
    return [designs[n] for n in sorted(designs)]


def _figures(choice: Choice, most_years: int) -> dict[str, object]:
    """At its best amount, or else at its peak."""
    study = choice.study
    if choice.is_portfolio:
        power_gw, amount = None, "the portfolio"
        words = [f"It builds {choice.amounts}." if choice.built else "", f"It {outcome(choice)}."]
    else:
        power_gw = best_power_gw(study, curve := study.curve_of(choice.row))
        words, amount = [*_words(study, curve)], f"{gigawatts(power_gw)} GW"
    words += [f"But {reason}."] if (reason := reversal(choice)) else []
    changes = fleet_changes(choice, power_gw)
    earnings = choice.rows_of("earnings", power_gw).head(min(most_years, _MOST_YEARS))
    columns = SOURCES | {"capped_earnings_usd_yr": "under the cap", "owner_cost_usd_yr": "cost"}
    return {
        "words": " ".join(filter(None, [*words, trials(choice)])),
        "amount": amount,
        "fleet": [list(map(label, changes)), _rounded(changes.values())],
        "years": list(map(year_name, earnings.to_dicts())),
        "earnings": {
            name: _rounded(earnings[column].round() / 1e6)
            for column, name in columns.items()
            if (earnings[column].abs() > 1).any()
        },
    }


def _curve(
    study: Study, row: Record, units: dict[str, float], most_points: int
) -> dict[str, object]:
    points = study.points_of(row)
    points = points.gather_every(-(-points.height // most_points))
    factor, hours = overnight_factor(study, row), _hours(study, row)
    powers_gw, values = value_line(study, row, min(2 * most_points, 200))
    every = len(powers_gw) // (3 * most_points) + 1
    return {
        "name": study.name_of(row),
        "price": next((t["target_usd_per_kw"] for t in study.targets_of(row)), None),
        "gw": _rounded(points["power_gw"]),
        "failed": {n: status for n, status in enumerate(points["status"]) if status != OPTIMAL},
        "values": [_rounded(points[column].round(9) / unit) for column, unit in units.items()],
        "line": [_rounded(powers_gw[::every]), _rounded(values[::every])],
        "lineFactors": {
            "boundary_cost_usd_per_kw": factor,
            "boundary_cost_usd_per_kwh": factor / hours if hours else None,
            "boundary_cost_usd_per_kw_yr": 1e-6,
        },
    }


def _hours(study: Study, row: Record) -> float | None:
    pairs = (
        study.points_of(row).select("boundary_cost_usd_per_kw", "boundary_cost_usd_per_kwh").rows()
    )
    return next((per_kw / per_kwh for per_kw, per_kwh in pairs if per_kwh), None)


def _words(study: Study, row: Record) -> Iterable[str]:
    yield from (price_answer(study, target) for target in study.targets_of(row)[:6])
    yield curve_answer(row, study)
    if changes := changes_in_words(study, study.variants[row["variant"]]):
        yield f"In this variant, {changes}."


def _rounded(values: Iterable[float | None]) -> list[float | None]:
    return [None if value is None else float(f"{value:.6g}") for value in values]
