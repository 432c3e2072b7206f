"""The loss-of-load expectation and the expected unserved energy of a held fleet."""

import json
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.adequacy.measures import LossOfLoad
from ...model.arrays import Floats
from ...model.statistics import highest_chance, mean_estimate
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..variants.variant import Variant
from .fleets import (
    NO_FLEET,
    HeldFleet,
    TrialOutcomes,
    allowed_mwh_yr,
    first_failure,
    weather_keys,
    weights_of,
)
from .mean_year import PERFECT
from .rows import Row

_MEASURES = ("lole", "h_yr"), ("eue", "mwh_yr")


def standard_row(fleet: HeldFleet, weathers: Sequence[Variant]) -> Row:
    policy = fleet.variant.policy if "power_gw" in fleet.keys else fleet.variant.baseline_policy
    return {"weathers": len(weathers), "standard_mwh_yr": allowed_mwh_yr(policy, weathers)}


def derated_row(replays: list[Row], weathers: Sequence[Variant]) -> Row:
    """Without samples, it is the mean of the replays."""
    weights = weights_of(weathers)
    return first_failure(replays) or {
        "status": OPTIMAL,
        "lole_h_yr": float(weights @ [row["unserved_h"] for row in replays]),
        "eue_mwh_yr": float(weights @ [row["unserved_mwh"] for row in replays]),
    }


def unserved_penalties_usd_yr(
    adequacy: Row, replays: list[Row], weathers: Sequence[Variant]
) -> Floats:
    """On what goes unserved beyond a standard: under sampled outages, and with plants derated."""
    derated = derated_row([row.get(PERFECT, row) for row in replays], weathers)
    mwh_yr = np.array([adequacy["eue_mwh_yr"], derated["eue_mwh_yr"]])
    beyond_mwh_yr = np.maximum(mwh_yr - (adequacy["standard_mwh_yr"] or 0), 0)
    return np.asarray(beyond_mwh_yr * weathers[0].system.imbalance_cost_per_mwh)


def outage_penalty_usd_yr(own_usd_yr: Floats, baseline_usd_yr: Floats) -> float:
    """From those of a fleet and its baseline. As in any verdict, one that is avoided is no gain."""
    sampled, derated = np.maximum(own_usd_yr - baseline_usd_yr, 0).tolist()
    return max(float(sampled - derated), 0.0)


class Sampled:
    """One fleet under all its histories of outages."""

    def __init__(
        self, fleet: HeldFleet, weathers: Sequence[Variant], ledger: Ledger, outcomes: TrialOutcomes
    ) -> None:
        self._fleet, self._weathers = fleet, weathers
        self._failure: Row | None = NO_FLEET
        self._found: list[list[LossOfLoad]] = []
        if held := fleet.held:
            jobs = [ledger.outages(weather, held) for weather in weathers]
            rows = [list(map(outcomes.of, own)) for own in jobs]
            self._failure = first_failure(row for own in rows for row in own)
            self._plants = jobs[0][0].recipe.adequacy_problem(weathers[0]).system.generators
            for own in () if self._failure else rows:
                self._found.append([LossOfLoad(**json.loads(row["measures"])) for row in own])

    def by_weather(self) -> list[Row]:
        if self._failure:
            return [{}] * len(self._weathers)
        means = zip(*self._figures().mean(axis=2).tolist(), strict=True)
        return [{"lole_h_yr": hours, "eue_mwh_yr": mwh} for hours, mwh in means]

    def row(self) -> Row:
        """The years are given, so the intervals are only of the outages' sampling."""
        if self._failure:
            return self._failure
        figures = self._figures()
        row: Row = {"status": OPTIMAL, "short_histories": int(np.count_nonzero(figures[0]))}
        unseen = highest_chance(figures[0].size) * self._usual_event()
        for (name, unit), own, allowance in zip(_MEASURES, figures, unseen.tolist(), strict=True):
            mean, low, high = mean_estimate(weights_of(self._weathers) @ own)
            high = max(high, low + allowance) if low == high else max(high, allowance)
            row |= {
                f"{name}_{unit}": mean,
                f"{name}_low_{unit}": max(low, 0.0),
                f"{name}_high_{unit}": high,
            }
        return row

    def worst_event(self) -> Iterator[Row]:
        pairs = [
            (w, own) for w, each in zip(self._weathers, self._found, strict=False) for own in each
        ]
        if not pairs:
            return
        weather, worst = max(pairs, key=lambda pair: pair[1].worst_event_mwh)
        for row in worst.worst_event:
            step = row["hour"] - 1
            when = {
                "time": None if weather.times is None else weather.times[step].item(),
                "step_h": weather.system.timeline.length_h[step],
            }
            yield self._fleet.keys | weather_keys(weather) | row | when

    def _figures(self) -> Floats:
        """The hours and the energy, each by weather and sample."""
        by_weather = [
            np.hstack([[own.hours_yr, own.unserved_mwh_yr] for own in each]) for each in self._found
        ]
        return np.stack(by_weather, axis=1)

    def _usual_event(self) -> Floats:
        """The hours and MWh a year of one outage of the largest unit that fails, all unserved.

        It stands for the shortfalls that are too rare for any history to have had one.
        """
        units = [
            (min(plant.unit_size_mw or np.inf, plant.capacity_mw), plant.mean_repair_h or 0)
            for plant in self._plants
            if plant.forced_outage_rate and plant.capacity_mw > 0
        ]
        size_mw, repair_h = max(units, default=(0, 0))
        system = self._weathers[0].system
        hours_yr = min(repair_h, system.hours) * system.timeline.repeats_a_year
        return np.array([hours_yr, hours_yr * size_mw], float)
