"""A seeded synthetic year for the bundled California case.

Each series is a daily shape, times a daily anomaly with memory (which makes multi-day lulls),
scaled to monthly means. The figures are statistics of 2012 weather; docs/california.md has the
sources. Run this module to rewrite the case's hourly.parquet.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ..inputs.scenario.bundled import FOLDER

SEED = 2050
_DAYS = 365
_MONTH_OF_HOUR = np.repeat(
    np.arange(12), 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
)
_DAY = (np.arange(_DAYS * 24) + 0.5) / 24
_CLOCK = np.arange(_DAYS * 24) % 24
_LATITUDES = {"p8": 41.0, "p9": 38.0, "p10": 34.5, "p11": 33.0}
_SHARED_WEATHER = 0.9
"""The correlation of each zone's anomaly with the state's."""


@dataclass(frozen=True)
class Climate:
    monthly_means: str
    daily_deviation: float
    daily_persistence: float
    ceiling: float = 1.0


DEMAND_GW = Climate("45 44 45 45 48 49 52 58 54 48 45 46", 0.06, 0.56, ceiling=95)
UTILITY_PV = Climate(".19 .25 .31 .36 .43 .45 .40 .35 .32 .28 .21 .16", 0.15, 0.4)
DISTRIBUTED_PV = Climate(".13 .16 .18 .21 .25 .26 .24 .20 .20 .17 .13 .10", 0.16, 0.4)
ONSHORE = Climate(".29 .39 .41 .40 .50 .49 .37 .32 .27 .33 .23 .33", 0.45, 0.53)
OFFSHORE_NORTH = Climate(".49 .49 .57 .38 .55 .49 .70 .54 .50 .34 .46 .56", 0.61, 0.45)
OFFSHORE_CENTRAL = Climate(".43 .52 .37 .56 .68 .67 .56 .65 .52 .44 .33 .36", 0.57, 0.43)
HYDRO = Climate(".15 .15 .25 .25 .25 .29 .30 .30 .18 .18 .15 .15", 0.14, 0.52)


def synthetic_year(seed: int = SEED) -> dict[str, Floats]:
    # RandomState, because NumPy promises that its stream never changes.
    random = np.random.RandomState(seed)
    clouds, winds, loads, rivers = random.standard_normal((4, _DAYS))

    def local(shocks: Floats, correlation: float = _SHARED_WEATHER) -> Floats:
        own: Floats = np.sqrt(1 - correlation**2) * random.standard_normal(_DAYS)
        return correlation * shocks + own

    demand_shape = _shape({0: 0.8, 3: 0.7, 6: 0.8, 9: 1.0, 13: 1.1, 17: 1.36, 21: 1.05})
    year = {"demand_mw": 1000 * _series(DEMAND_GW, demand_shape, loads)}
    for zone, latitude in _LATITUDES.items():
        height, zone_clouds = _sun_height(latitude), local(clouds)
        year[f"upv_{zone}"] = _series(UTILITY_PV, np.sqrt(height), zone_clouds)  # Trackers.
        year[f"distpv_{zone}"] = _series(DISTRIBUTED_PV, height, zone_clouds)
        wind_shape = _shape({1: 1.15, 9: 0.6, 18: 1.33})
        year[f"wind_ons_{zone}"] = _series(ONSHORE, wind_shape, local(winds))
    year["wind_ofs_p9"] = _series(OFFSHORE_NORTH, _shape({0: 1}), local(winds, 0.6))
    year["wind_ofs_p10"] = _series(OFFSHORE_CENTRAL, _shape({0: 1}), local(winds, 0.6))
    hydro_shape = _shape({2: 0.85, 6: 1.0, 9: 0.65, 14: 0.65, 18: 1.7, 22: 1.15})
    year["hydro"] = _series(HYDRO, hydro_shape, rivers)
    return {name: values.round(1 if name == "demand_mw" else 4) for name, values in year.items()}


def _shape(by_clock_hour: dict[int, float]) -> Floats:
    return np.interp(_CLOCK, list(by_clock_hour), list(by_clock_hour.values()), period=24)


def _sun_height(latitude_deg: float) -> Floats:
    """The sine of the sun's elevation in the middle of each hour."""
    latitude = np.radians(latitude_deg)
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (_DAY + 10) / _DAYS)
    hour_angle = np.radians(15 * (_CLOCK + 0.5 - 12))
    height = np.sin(latitude) * np.sin(declination)
    height += np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.asarray(np.maximum(height, 0))


def _series(climate: Climate, shape: Floats, shocks: Floats) -> Floats:
    # Blending days into hours and removing monthly means change the daily statistics, so the
    # anomaly's strength and memory are adjusted until the finished series has the stated ones.
    deviation, persistence = climate.daily_deviation, climate.daily_persistence
    for _ in range(12):
        anomaly = shocks.copy()
        for day in range(1, _DAYS):
            anomaly[day] = (
                persistence * anomaly[day - 1] + np.sqrt(1 - persistence**2) * shocks[day]
            )
        hourly = np.interp(_DAY, np.arange(_DAYS) + 0.5, anomaly)
        values = _with_monthly_means(shape * np.maximum(1 + deviation * hourly, 0.01), climate)
        found_deviation, found_persistence = daily_statistics(values)
        deviation *= climate.daily_deviation / found_deviation
        persistence += climate.daily_persistence - found_persistence
    return values


def _with_monthly_means(values: Floats, climate: Climate) -> Floats:
    means = np.array(climate.monthly_means.split(), float)
    for _ in range(20):
        values = np.minimum(
            values * (means / monthly_means(values))[_MONTH_OF_HOUR], climate.ceiling
        )
    return values


def monthly_means(values: Floats) -> Floats:
    return np.asarray(np.bincount(_MONTH_OF_HOUR, values) / np.bincount(_MONTH_OF_HOUR))


def daily_statistics(values: Floats) -> tuple[float, float]:
    """Standard deviation and lag-1 correlation of daily means, relative to their month's."""
    daily = (values / monthly_means(values)[_MONTH_OF_HOUR]).reshape(_DAYS, 24).mean(axis=1)
    return float(daily.std()), float(np.corrcoef(daily[:-1], daily[1:])[0, 1])


if __name__ == "__main__":
    import polars as pl

    pl.DataFrame(synthetic_year()).write_parquet(FOLDER / "california" / "hourly.parquet")
