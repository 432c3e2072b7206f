"""Histories of forced outages. Each unit is up or down, by a two-state Markov chain."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..components import Generator
from ..system import System

BATCH = 25
"""How many histories are drawn and solved together."""
_UNITS, _CHANGES = 64, 32
"""Random numbers come in blocks of this shape, so a unit has the same ones in any fleet."""
_NEARLY_SURE = 1 - 1e-12


@dataclass(frozen=True)
class Histories:
    """A plant's history follows from these and its name, whatever else the fleet holds."""

    seed: int
    weather: str
    """Each has histories of its own."""
    samples: range

    def in_service(self, system: System, plant: Generator) -> Floats:
        """The share of its capacity, by sample and step."""
        size_mw = plant.unit_size_mw or plant.capacity_mw
        ends_mw = size_mw * np.arange(1, math.ceil(plant.capacity_mw / size_mw) + 1)
        shares = np.diff(np.minimum(ends_mw / plant.capacity_mw, 1), prepend=0)
        key = hashlib.sha256(f"{self.weather}\n{plant.name}".encode()).digest()
        entropy = [self.seed, int.from_bytes(key[:16])]
        rate = system.values(plant.forced_outage_rate)
        hazards = _cumulative_hazards(rate, system.timeline.length_h / (plant.mean_repair_h or 1))
        changes = np.zeros((len(self.samples), system.steps + 1))
        for first in range(0, len(shares), _UNITS):
            streams = [
                np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(sample, first)))
                for sample in self.samples
            ]
            _add_changes(changes, streams, shares[first : first + _UNITS], rate[0], hazards)
        return np.asarray(np.clip(1 + np.cumsum(changes[:, :-1], axis=1), 0, 1))


def _cumulative_hazards(rate: Floats, usual_repair: Floats) -> tuple[Floats, Floats]:
    """Of failure and of repair, such that the chance of being down in each step is its rate.

    Repairs keep their usual pace, unless the rate moves faster than that allows.
    """
    before, now = rate[:-1], rate[1:]
    still_down = before * (1 - usual_repair[:-1])
    failure = np.clip((now - still_down) / np.maximum(1 - before, 1e-300), 0, 1)
    repair = 1 - (now - failure * (1 - before)) / np.maximum(before, 1e-300)
    up, down = (-np.log1p(-np.clip(chance, 0, _NEARLY_SURE)) for chance in (failure, repair))
    return np.append(0, np.cumsum(up)), np.append(0, np.cumsum(down))


def _add_changes(
    changes: Floats,
    streams: list[np.random.Generator],
    shares: Floats,
    first_rate: float,
    hazards: tuple[Floats, Floats],
) -> None:
    """Each unit goes from change to change, so the work follows outages and not steps."""
    steps, (of_failure, of_repair) = len(hazards[0]), hazards
    sample, unit = np.divmod(np.arange(len(streams) * len(shares)), len(shares))
    is_down = np.array([stream.random(_UNITS) for stream in streams])[sample, unit] < first_rate
    step = np.zeros(len(sample), int)
    np.add.at(changes, (sample, step), -shares[unit] * is_down)
    while len(step):
        blocks = [stream.standard_exponential((_CHANGES, _UNITS)) for stream in streams]
        for waits in np.stack([block[:, : len(shares)] for block in blocks], axis=1):
            wait = waits[sample, unit]
            step = np.where(
                is_down,
                of_repair.searchsorted(of_repair[step] + wait, "right"),
                of_failure.searchsorted(of_failure[step] + wait, "right"),
            )
            np.add.at(changes, (sample, step), np.where(is_down, 1, -1) * shares[unit])
            goes_on = step < steps
            sample, unit, step, is_down = (own[goes_on] for own in (sample, unit, step, ~is_down))
