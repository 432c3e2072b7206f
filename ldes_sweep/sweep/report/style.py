"""One look for every figure: sizes, fonts, and a colour for each technology."""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...model.arrays import Floats
from ...model.system import LDES, SYSTEM

SETTINGS: Any = {
    "text.parse_math": False,  # Names such as $x$ stay as typed.
    "text.usetex": False,
    "font.size": 10.5,
    "font.serif": ["Times New Roman", "STIXGeneral", "Liberation Serif"],
    "svg.fonttype": "none",
    "svg.hashsalt": "ldes-sweep",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # Spares a search for room above each plot.
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "axes.unicode_minus": False,
    "hatch.linewidth": 0.6,
}
OTHER = "all others"
LDES_COLOUR = "#882255"
# The colours are from Paul Tol's and from Okabe and Ito's colour-blind-safe palettes.
DISTINCT = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999933")
_FAMILIES = {
    r"gas(?<!landfill.gas)|[co]cgt": "#777777",
    r"pv|solar|csp": "#DDCC77",
    r"wind": "#88CCEE",
    r"batter": "#117733",
    r"phs|pump": "#44AA99",
    r"hydro(?!gen)": "#332288",
    r"geo": "#CC6677",
    r"bio|landfill|beccs": "#999933",
    r"nuclear": "#AA4499",
    r"coal|lignite|oil|o-g-s": "#D55E00",
}
MARKERS = "os^Dv<>P"
_WIDE_INCHES, _NARROW_INCHES = 7.2, 3.7
_LEGEND_LINE_INCHES = 0.23
_HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "----", "||||", "oo")


@dataclass(frozen=True)
class Chart:
    title: str
    finding: str
    """What it shows, for a reader who cannot see it."""
    caption: str
    figure: Figure
    is_empty: bool = False
    """The page then leaves it out."""


class Palette:
    """Technologies of one family share a colour and differ in hatching."""

    def __init__(self, technologies: Iterable[str]) -> None:
        self._looks = {LDES: (LDES_COLOUR, ""), SYSTEM: ("#000000", ""), OTHER: ("#DDDDDD", "")}
        uses = Counter(dict.fromkeys(_FAMILIES.values(), 0))
        family = {name: _family_colour(name) for name in technologies if name not in self._looks}
        for name in sorted(family, key=lambda name: family[name] is None):
            colour = family[name] or min(uses, key=lambda colour: uses[colour])
            self._looks[name] = colour, _HATCHES[uses[colour] % len(_HATCHES)]
            uses[colour] += 1

    def fill(self, technology: str) -> dict[str, Any]:
        colour, hatch = self._looks[technology]
        ink = "#555555" if sum(to_rgb(colour)) > 1.9 else "white"
        lines = {"hatch": hatch, "hatchcolor": ink, "edgecolor": "white", "linewidth": 0.3}
        return {"facecolor": colour, **lines}

    def by_family(self, layers: Mapping[str, Floats]) -> dict[str, tuple[str, Floats]]:
        """Colour and sum for each label, where a figure is too fine for hatching to show."""
        families: dict[str, list[str]] = {}
        for name in layers:
            families.setdefault(self._looks[name][0], []).append(name)
        return {
            "\n".join(map(label, names)): (colour, np.sum([layers[n] for n in names], axis=0))
            for colour, names in families.items()
        }


def _family_colour(name: str) -> str | None:
    return next((c for pattern, c in _FAMILIES.items() if re.search(pattern, name.lower())), None)


def label(technology: str) -> str:
    return {LDES: "LDES", SYSTEM: "penalties"}.get(technology, technology)


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.6, is_narrow: bool = False
) -> tuple[Figure, list[Axes]]:
    """For a phone, the panels stand one below the other."""
    size = (_NARROW_INCHES, height * columns) if is_narrow else (_WIDE_INCHES, height)
    figure = Figure(size, layout="constrained")
    shape = (rows * columns, 1) if is_narrow else (rows, columns)
    return figure, list(figure.subplots(*shape, squeeze=False).flat)


def stack(
    axes: Axes, ticks: Sequence[str], layers: Mapping[str, Floats], palette: Palette
) -> dict[str, Any]:
    """Stacked bars, losses downwards and the slivers as one layer. Returns the legend's entries."""
    largest = np.abs(list(layers.values())).sum(axis=0).max() if layers else 0
    slivers = {name for name, values in layers.items() if np.abs(values).max() <= 0.005 * largest}
    shown = {name: values for name, values in layers.items() if name not in slivers}
    if (
        slivers
        and np.abs(rest := np.sum([layers[n] for n in slivers], axis=0)).max() > 1e-3 * largest
    ):
        shown[OTHER] = rest
    above, below, entries = np.zeros(len(ticks)), np.zeros(len(ticks)), {}
    for name, values in shown.items():
        starts = np.where(values < 0, below, above)
        boxes = [
            [(x - 0.4, y), (x + 0.4, y), (x + 0.4, y + height), (x - 0.4, y + height)]
            for x, (y, height) in enumerate(zip(starts, values, strict=True))
            if abs(height) > 1e-6 * largest
        ]
        axes.add_collection(PolyCollection(boxes, **palette.fill(name)))  # Far quicker than bars.
        entries[label(name)] = Patch(**palette.fill(name))
        above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
    axes.set_xticks(range(len(ticks)), ticks, fontsize=10.5 if len(ticks) < 12 else 8)
    axes.set_xlim(min(-0.6, len(ticks) / 2 - 3), max(len(ticks) - 0.4, len(ticks) / 2 + 2))
    axes.set_ylim(1.05 * below.min(), 1.05 * above.max() or 1)
    axes.grid(axis="y")
    return dict(reversed(entries.items()))


def shortened(name: str) -> str:
    return re.sub(r"(?m)^(.{19}).{4,}(.{18})$", r"\1...\2", name)


def wrapped(name: str, width: int = 20) -> str:
    """A number stays beside its unit."""
    glued = re.sub(r"(\d) (%|h\b|GW)", "\\1\0\\2", shortened(name))
    return textwrap.fill(glued, width, break_on_hyphens=False).replace("\0", " ")


def legend(figure: Figure, entries: Mapping[str, Any], is_below: bool = False) -> None:
    if not entries:
        return
    names, handles = list(map(shortened, entries)), list(entries.values())
    if is_below or figure.get_figwidth() < _WIDE_INCHES:
        columns = max(1, min(4, int(13 * figure.get_figwidth() / (max(map(len, names)) + 8))))
        figure.set_figheight(
            figure.get_figheight() + _LEGEND_LINE_INCHES * math.ceil(len(names) / columns)
        )
        figure.legend(handles, names, loc="outside lower center", ncols=columns)
    else:
        lines = sum(1 + name.count("\n") for name in names)
        columns = math.ceil(lines * _LEGEND_LINE_INCHES / figure.get_figheight())
        figure.legend(handles, names, loc="outside right upper", ncols=columns)


def look(number: int, count: int) -> dict[str, Any]:
    """Of one of some curves. Their markers tell them apart in grey print too."""
    colour = DISTINCT[number % len(DISTINCT)] if count > 1 else LDES_COLOUR
    return {"color": colour, "marker": MARKERS[number % len(MARKERS)], "markersize": 3.5}
