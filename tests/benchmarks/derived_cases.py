"""A larger copy of a case, to see how cost grows. Its figures are made up."""

import shutil

import numpy as np
import polars as pl

_FLEET_BEFORE_CLUSTERING = 714


def unclustered(case, folder):
    """714 generators: existing units are cut into pieces, the firm ones with costs 2 % apart."""
    shutil.copytree(case, folder)
    generators = pl.read_csv(case / "generators.csv", infer_schema_length=None)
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
