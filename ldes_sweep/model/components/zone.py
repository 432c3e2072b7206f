"""A place where supply meets demand."""

from dataclasses import dataclass
from typing import Annotated

from ..spec import ANY, NONNEGATIVE, Form, Spec


@dataclass(frozen=True)
class Zone:
    """One row of zones.csv."""

    name: Annotated[str, Spec("Unique among zones")]
    demand: Annotated[str | None, Spec("Below 0 it is a surplus", "MW", ANY, Form.SERIES)] = None
    demand_scale: Annotated[
        float, Spec("Multiplies it, so that zones can share a series", "", NONNEGATIVE)
    ] = 1.0
    carrier: Annotated[
        str | None,
        Spec(
            "`electricity`, or any other name, such as `heat`",
            blank="electricity, unless it has no demand and no two-way line",
        ),
    ] = None
