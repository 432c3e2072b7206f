"""The studies that several benchmarks share, all made from the examples."""

from dataclasses import dataclass
from pathlib import Path

import yaml

import ldes_sweep
from ldes_sweep.sweep.examples.catalogue import READERS, write_example
from ldes_sweep.sweep.examples.fetching import contents_of
from tests.support.networks import made_up_network


def write_examples(folder, source):
    for name in READERS:
        write_example(name, folder / name, source, print)
    (folder / "nigeria.nc").write_bytes(contents_of("nigeria", source, print)["network"])


def every(step_gw, stop_gw, start_gw=0):
    return {"start": start_gw, "stop": stop_gw, "step": step_gw}


def scenario_at(path, power_gw=None, ldes=(), **keys):
    """The content of a scenario file, with changes. A key that is set to None is left out."""
    content = yaml.safe_load(path.read_text("utf-8")) | keys
    content["case"] = str(path.parent / content["case"])
    content["ldes"] |= dict(ldes) | ({} if power_gw is None else {"power_gw": power_gw})
    return {key: value for key, value in content.items() if value is not None}


@dataclass(frozen=True)
class Bench:
    examples: Path
    scratch: Path

    def example(self, name, power_gw=None, **keys):
        return scenario_at(self.examples / name / "scenario.yaml", power_gw, **keys)

    def california(self, power_gw=None, **keys):
        """This and the next three are plain curves, without the example's further questions."""
        return self.example("california", power_gw, targets_usd_per_kw=None, **keys)

    def oahu(self, power_gw, **keys):
        plain = dict.fromkeys(("targets", "replay", "price_cap_per_mwh"))
        return self.example("oahu", power_gw, **plain | keys)

    def rts(self, power_gw, **keys):
        plain = dict.fromkeys(("targets_usd_per_kw", "replay", "variants"))
        return self.example("rts-gmlc", power_gw, **plain | keys)

    def conus(self, power_gw, variant=(), **keys):
        """It keeps the price of metal-air, and has the usual gap."""
        metal_air = self.example("conus")["variants"]["metal-air"] | dict(variant)
        return self.example("conus", power_gw, solver=None, variants={"v": metal_air}, **keys)

    def conus_with_hydrogen(self, power_gw):
        return self.conus(power_gw, {"set": {"name": "hydrogen", "column": "power_mw", "to": 1e8}})

    def rts_under_a_cap(self, **keys):
        return self.rts(4, retire=None, co2_cap_t_yr=1e6, refine=False, **keys)

    def made_up_network(self, steps):
        made_up_network(steps=steps).export_to_netcdf(path := self.scratch / "made-up.nc")
        return path

    def imported(self, network, power_gw, **keys):
        study = ldes_sweep.import_pypsa(
            network, self.scratch / "imported", fixed_costs_per="snapshots"
        )
        return scenario_at(study.scenario, power_gw, **keys)
