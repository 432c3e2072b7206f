"""A case from Polars or pandas frames, with the same checks as a folder."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from ...errors import InputError
from ...findings import Findings
from ..reading.typed import Column, Frame, cell_of, column_of
from .case import Case
from .case_data import CaseData


def build_case(
    *,
    generators: Any,
    hourly: Any,
    storage: Any = None,
    zones: Any = None,
    lines: Any = None,
    converters: Any = None,
    **settings: object,
) -> CaseData:
    """Each table is a Polars or pandas frame with the columns of its file.

    `settings` are the keys of case.yaml.
    """
    frames = {"generators": generators, "storage": storage, "zones": zones, "lines": lines}
    frames["converters"] = converters
    given = {name: frame for name, frame in frames.items() if frame is not None}
    named = (given | {"hourly": hourly}).items()
    return checked_case([Frame(f"{n}.csv", _columns(n, frame)) for n, frame in named], settings)


def checked_case(frames: Iterable[Frame], settings: Mapping[str, object]) -> CaseData:
    tables = {frame.name: frame for frame in frames}
    plain = {
        key: float(v)
        if isinstance(v, Real | Decimal) and not isinstance(v, bool)
        else bool(v)
        if isinstance(v, np.bool_)
        else v
        for key, v in settings.items()
    }
    data, findings = CaseData(plain, tables), Findings()
    case = Case(data, findings)
    if system := case.system(None, {}):
        case.check(system, "")
    findings.raise_errors()
    return replace(data, warnings=tuple(map(str, findings.warnings)))


def _columns(name: str, frame: Any) -> dict[str, Column]:
    if hasattr(frame, "to_frame"):  # A series is a table of one column.
        frame = frame.to_frame()
    if hasattr(frame, "iloc"):
        pairs = [*_index_columns(name, frame), *((str(n), own) for n, own in frame.items())]
        if repeated := [n for n, count in Counter(n for n, _ in pairs).items() if count > 1]:
            raise InputError(f"frame {name}, column {repeated[0]}: appears twice in the header")
        return {header: _pandas_column(values) for header, values in pairs}
    try:
        if isinstance(frame, pl.LazyFrame):
            frame = frame.collect()
        if isinstance(frame, pl.DataFrame | Mapping | list):
            table = pl.DataFrame(frame, strict=False, infer_schema_length=None)
            return {series.name: column_of(series) for series in table}
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        raise InputError(f"frame {name}: {str(error).splitlines()[0]}") from None
    raise InputError(f"{name}: must be a Polars or pandas frame, not {type(frame).__name__}")


def _index_columns(name: str, frame: Any) -> list[tuple[str, Any]]:
    """A pandas index that holds names or times is a column like any other."""
    index, is_hourly = frame.index, name == "hourly"
    if index.names == [None] and index.dtype.kind in "iu":
        return []
    if (index.name if is_hourly else "name") in frame.columns:
        return []
    if index.nlevels > 1:
        return [
            (str(own or f"level {n}"), index.get_level_values(n))
            for n, own in enumerate(index.names)
        ]
    counts_hours = hasattr(index, "left") and index.left.dtype.kind in "iuf"
    return [(str(index.name or "hour" * counts_hours) if is_hourly else "name", index)]


def _pandas_column(values: Any) -> Column:
    """An interval counts as its start."""
    values = getattr(values.array, "left", values)
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf" and values.dtype != "f2":
        return column_of(pl.Series(values.to_numpy()))
    pairs = zip(values.array, values.isna(), strict=True)
    return ["" if is_blank else cell_of(value) for value, is_blank in pairs]
