"""Larger copies of a case, to see how cost grows. Their figures are made up."""

import shutil

import numpy as np
import polars as pl

_FLEET_BEFORE_CLUSTERING = 714


def _copy(case, folder):
    folder.mkdir()
    for name in ("case.yaml", "generators.csv", "storage.csv", "hourly.csv"):
        shutil.copyfile(case / name, folder / name)
    return [
        pl.read_csv(case / f"{name}.csv", infer_schema_length=None)
        for name in ("generators", "hourly")
    ]


def unclustered(case, folder):
    """714 generators: existing units are cut into pieces, the firm ones with costs 2 % apart."""
    generators, _ = _copy(case, folder)
    rows = generators.filter(status="candidate").to_dicts()
    existing = generators.filter(status="existing").to_dicts()
    groups = np.array_split(range(_FLEET_BEFORE_CLUSTERING - len(rows)), len(existing))
    for unit, group in zip(existing, groups, strict=True):
        for n, spread in enumerate(np.linspace(0.99, 1.01, len(group))):
            piece = {"name": f"{unit['name']}-{n}", "capacity_mw": unit["capacity_mw"] / len(group)}
            rows.append(
                unit | piece | {"variable_cost_per_mwh": unit["variable_cost_per_mwh"] * spread}
            )
    pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / "generators.csv")
    return folder


def many_sites(case, folder, sites_per_candidate=7):
    """Each candidate becomes several sites, each with weather moved by up to nine days."""
    generators, hourly = _copy(case, folder)
    random, rows = np.random.default_rng(0), generators.filter(status="existing").to_dicts()
    for unit in generators.filter(status="candidate").to_dicts():
        for n in range(sites_per_candidate):
            name = f"{unit['name']}-{n}"
            shifted = np.roll(hourly[unit["profile"]], 24 * random.integers(-9, 10))
            hourly = hourly.with_columns(pl.Series(name, shifted * random.uniform(0.9, 1)))
            cost = unit["invest_cost_per_mw_yr"] * random.uniform(0.95, 1.05)
            rows.append(unit | {"name": name, "profile": name, "invest_cost_per_mw_yr": cost})
    pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / "generators.csv")
    hourly.write_csv(folder / "hourly.csv")
    return folder
