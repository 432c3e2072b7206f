"""How the lines of several curves are told apart."""

from typing import Any

from matplotlib import colormaps
from matplotlib.lines import Line2D

from ..results.reader import Results
from .answers import curve_name, duration_name, efficiency_name
from .style import DISTINCT, LDES_COLOUR

Look = dict[str, Any]
_DASHES = ("-", "--", "-.", ":", (0, (7, 2, 1, 2, 1, 2)))
_MOST_SHADES_NAMED = 10


def line_looks(results: Results) -> tuple[list[Look], dict[str, Line2D]]:
    """A look for each row of the summary, and the legend that explains them."""
    curves = results.summary.to_dicts()
    if len(curves) == 1:
        return [{"color": LDES_COLOUR}], {}
    if len(curves) <= len(DISTINCT):
        keys: dict[str, Look] = {
            curve_name(row, results): {"color": colour}
            for row, colour in zip(curves, DISTINCT, strict=False)
        }
        looks = [keys[curve_name(row, results)] for row in curves]
    else:
        looks, keys = _by_axis(
            [duration_name(row) for row in curves],
            [efficiency_name(row) for row in curves],
            [row["variant"] for row in curves],
        )
    return looks, {name: Line2D([], [], **look) for name, look in keys.items()}


def _by_axis(*axes: list[str]) -> tuple[list[Look], dict[str, Look]]:
    """Too many curves to name: the longest axis sets the shade, and the next the dashes."""
    shaded, dashed, _ = sorted(axes, key=lambda names: -len(set(names)))
    last_rank = max(len(set(shaded)) - 1, 1)
    shades: dict[str, Look] = {
        name: {"color": colormaps["viridis"](0.85 * rank / last_rank)}
        for rank, name in enumerate(dict.fromkeys(shaded))
    }
    dashes: dict[str, Look] = {}
    if 1 < len(set(dashed)) <= len(_DASHES):
        dashes = {
            name: {"linestyle": dash, "color": "#333333"}
            for name, dash in zip(dict.fromkeys(dashed), _DASHES, strict=False)
        }
    looks = [
        {"linewidth": 1.0, **dashes.get(second, {}), **shades[first]}
        for first, second in zip(shaded, dashed, strict=True)
    ]
    step = -(-len(shades) // _MOST_SHADES_NAMED)
    return looks, dict(list(shades.items())[::step]) | dashes
