"""The examples that take only their hourly series from public files."""

import io
from collections.abc import Mapping

import numpy as np
import polars as pl

from ..inputs.scenario.bundled import FOLDER

_CONUS_MEAN_MW = 450_000
_CAMBIUM_TITLE_ROWS = 5
_CAMBIUM_COLUMNS = {
    "demand_mw": "busbar_load_for_enduse",
    "upv": "upv_MWh",
    "distpv": "distpv_MWh",
    "wind_ons": "wind-ons_MWh",
    "hydro": "hydro_MWh",
}
"""By how the names of the bundled case's series begin."""


def conus(files: Mapping[str, bytes]) -> dict[str, str]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(files["workbook"]), read_only=True)
    _, demand, solar, wind = np.array(list(book["time input"].values)[1:], float).T
    columns = {"demand_mw": (demand * _CONUS_MEAN_MW).round(4), "solar": solar, "wind": wind}
    return {"case/hourly.csv": pl.DataFrame(columns).with_row_index("hour", 1).write_csv()}


def oahu(files: Mapping[str, bytes]) -> dict[str, str]:
    def series(key: str, name: str) -> pl.DataFrame:
        # The line of that word ends the comments, and a comment may quote it.
        table = pl.read_csv(
            files[key].partition(b"\nBEGIN_DATA")[2], skip_lines=1, infer_schema_length=None
        )
        start = pl.datetime("year", "month", "day", pl.col("hour") - 1)
        return table.select(start.alias("timestamp"), pl.last().alias(name))

    hourly = series("demand", "demand_mw").with_columns(pl.col("demand_mw").round(1))
    for name in ("solar", "wind"):
        profile = series(name, name).with_columns(pl.col(name).clip(0, 1).round(4))
        hourly = hourly.join(profile, on="timestamp", maintain_order="left")
    return {"case/hourly.csv": hourly.write_csv(datetime_format="%Y-%m-%d %H:%M")}


def california(files: Mapping[str, bytes]) -> dict[str, str]:
    """Cambium's rows are in local order, as the bundled ones are."""
    bundled = FOLDER / "california"
    real = pl.read_csv(files["hourly"], skip_lines=_CAMBIUM_TITLE_ROWS, infer_schema=False)
    hourly = pl.read_parquet((bundled / "hourly.parquet").read_bytes())
    for start, column in _CAMBIUM_COLUMNS.items():
        shape = real[column].cast(pl.Float64).to_numpy()
        for name in (name for name in hourly.columns if name.startswith(start)):
            values = shape / shape.mean() * hourly[name].to_numpy().mean()
            own = values.round(1) if name == "demand_mw" else values.clip(0, 1).round(4)
            hourly = hourly.with_columns(pl.Series(name, own))
    fleet = {f"case/{path.name}": path.read_text("utf-8") for path in bundled.glob("*.csv")}
    return fleet | {"case/hourly.csv": hourly.write_csv()}
