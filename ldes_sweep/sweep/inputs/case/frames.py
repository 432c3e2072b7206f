"""A case from Polars or pandas frames, with the same checks as a folder."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import polars as pl

from ...errors import InputError
from ..reading.findings import Findings
from ..reading.sources import spans_as_text
from .case import Case
from .case_data import CaseData


def build_case(
    *,
    generators: Any,
    hourly: Any,
    storage: Any = None,
    zones: Any = None,
    lines: Any = None,
    **settings: object,
) -> CaseData:
    """Each table is a Polars or pandas frame with the columns of its file.

    `settings` are the keys of case.yaml.
    """
    frames = {"generators": generators, "storage": storage, "zones": zones, "lines": lines}
    given = {name: frame for name, frame in frames.items() if frame is not None}
    tables = {
        f"{name}.csv": _csv(name, frame) for name, frame in (given | {"hourly": hourly}).items()
    }
    plain = {
        key: float(v) if isinstance(v, Real) and not isinstance(v, bool) else v
        for key, v in settings.items()
    }
    data, findings = CaseData(plain, tables), Findings()
    case = Case(data, findings)
    if system := case.system(None, {}):
        case.check(system, "")
    findings.raise_errors()
    return replace(data, warnings=tuple(map(str, findings.warnings)))


def _csv(name: str, frame: Any) -> str:
    if hasattr(frame, "to_frame"):  # A series is a table of one column.
        frame = frame.to_frame()
    if hasattr(frame, "to_csv"):
        starts = getattr(frame.index, "left", None)
        if name == "hourly" and starts is not None and starts.dtype.kind in "iuf":
            frame = frame.set_axis(starts.rename(frame.index.name or "hour"))
        # An index that holds names or times is a column like any other.
        is_data = frame.index.names != [None] or frame.index.dtype.kind not in "iu"
        is_name = is_data and name != "hourly" and "name" not in frame.columns
        is_kept = is_name or (
            is_data and name == "hourly" and frame.index.name not in frame.columns
        )
        label = "name" if is_name and frame.index.nlevels == 1 else None
        return str(frame.to_csv(index=is_kept, index_label=label, lineterminator="\n"))
    try:
        if isinstance(frame, pl.LazyFrame):
            frame = frame.collect()
        if isinstance(frame, pl.DataFrame | Mapping | list):
            table = pl.DataFrame(frame, strict=False, infer_schema_length=None)
            return spans_as_text(table).fill_nan(None).write_csv()
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        raise InputError(f"frame {name}: {str(error).splitlines()[0]}") from None
    raise InputError(f"{name}: must be a Polars or pandas frame, not {type(frame).__name__}")
