"""What every figure is drawn from: the detailed point, the colours, and the width of the screen."""

from dataclasses import dataclass

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model.components import LINES
from ..answers.focus import Focus
from ..answers.study import Study
from .style import Palette, new_figure


@dataclass(frozen=True, eq=False)
class Sheet:
    focus: Focus
    palette: Palette
    is_narrow: bool = False

    @property
    def study(self) -> Study:
        return self.focus.study

    def figure(
        self, rows: int = 1, columns: int = 1, height: float = 3.6
    ) -> tuple[Figure, list[Axes]]:
        return new_figure(rows, columns, height, self.is_narrow)

    def panels(
        self, count: int, height: float = 2.7, most_columns: int = 3
    ) -> tuple[Figure, list[Axes]]:
        """So many, in rows."""
        columns = 1 if self.is_narrow else 2 if count == 4 else min(count, most_columns)
        rows = -(-count // columns)
        figure, all_axes = self.figure(rows, columns, 3.5 if count == 1 else height * rows)
        for spare in all_axes[count:]:
            spare.remove()
        return figure, all_axes[:count]


def sheet_of(focus: Focus) -> Sheet:
    return Sheet(focus, palette_of(focus.study))


def palette_of(study: Study) -> Palette:
    sizes = study.results.capacity.group_by("technology").agg(pl.col("capacity_mw").max())
    names = sizes.sort("capacity_mw", "technology", descending=True)["technology"]
    return Palette([*names, LINES])


def power_label(noun: str) -> str:
    return "New power (GW)" if noun == "the asset" else f"{noun} power (GW)"
