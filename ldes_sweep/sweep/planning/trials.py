"""The jobs that try a fixed fleet: in other weather, under outages, and with more load."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from ...model.adequacy.measures import FILL_LEVELS, USUAL_FILL_LEVEL, PlanPrices
from ...model.adequacy.outages import BATCH, Histories
from ...model.fleet import Fleet, fleet_of
from ...model.identity import Identity, digest
from ...model.limits import CAP_LABEL, CLEAN_LABEL
from ...model.settings import Settings
from ..inputs.scenario.replay import Replay
from ..inputs.scenario.scenario import Scenario
from ..variants.variant import Variant
from .jobs import CapabilityJob, ForesightJob, Job, OutageJob, Recipe, ReplayJob
from .outcome import Outcome
from .sources import REPLAY, Sources

OUTAGES = f"{REPLAY}outages-"
USUAL_UNSERVED_SHARE = 2e-5
"""The standard at which a credit is taken, where the study has none."""


@dataclass(frozen=True)
class Held:
    """What a solved point or baseline leaves to its trials."""

    job: Job
    fleet: Fleet
    prices: PlanPrices


def held_from(job: Job, outcome: Outcome) -> Held:
    prices = [(row["constraint"], row["month"], row["shadow_price"]) for row in outcome.constraints]
    totals = {
        CAP_LABEL: outcome.co2_shadow_price_usd_per_t,
        CLEAN_LABEL: outcome.clean_shadow_price_usd_per_mwh,
    }
    prices = [own for own in prices if own[0] not in totals]
    prices += ((label, None, price) for label, price in totals.items() if price)
    return Held(job, fleet_of(outcome.capacity, outcome.lines, outcome.costs), tuple(prices))


class Trials:
    def __init__(self, scenario: Scenario, sources: Sources) -> None:
        self._replay, self._credit = scenario.replay, scenario.capacity_credit
        self._sources = sources
        self._replay_job, self._name = cache(self._new_replay), cache(self._adequacy_name)

    def replays(self, variant: Variant, held: Held) -> Iterator[tuple[Variant, ReplayJob]]:
        assert self._replay is not None
        weathers = self._replay.weathers[variant.name]
        for weather in weathers:
            yield weather, self._replay_job(weather, held, len(weathers) > 1)

    def outages(
        self, weather: Variant, held: Held, stored: Mapping[str, set[range]]
    ) -> Iterator[OutageJob]:
        """Batches that together hold each sample once. Stored ones are used where they fit."""
        assert self._replay is not None
        recipe, count, start = self._recipe(weather, held), self._replay.samples, 0
        histories = _histories(self._replay, weather)
        name = OUTAGES + digest([self._name(recipe), histories.seed, histories.weather])
        fitting = sorted((own.start, own.stop) for own in stored.get(name, ()) if own.stop <= count)
        stops = dict(fitting)
        while start < count:
            new_stop = min(start + BATCH, count)
            stop = stops.get(start) or next(
                (n for n in range(start + 1, new_stop) if n in stops), new_stop
            )
            batch, own = replace(histories, samples=range(start, stop)), f"{name}-{start}-{stop}"
            yield OutageJob(own, recipe, REPLAY + held.job.warm_start_group, name, batch)
            start = stop

    def capabilities(self, variant: Variant, held: Held, power_gw: float) -> list[CapabilityJob]:
        """With the asset, and without it if there is any."""
        assert self._credit is not None
        asset, share = held.job.recipe.asset, variant.policy.unserved_share
        share = USUAL_UNSERVED_SHARE if share is None else share
        fleets = [held.fleet]
        if asset and power_gw:
            fleets.append(held.fleet.without(asset, variant.whole.system))
        weathers, jobs = self._credit.weathers[variant.name], []
        histories = [
            _histories(self._credit, w) if self._credit.samples else None for w in weathers
        ]
        for fleet in fleets:
            recipes = [self._recipe(weather, replace(held, fleet=fleet)) for weather in weathers]
            sampled = [own and [own.seed, own.weather, len(own.samples)] for own in histories]
            name = f"{REPLAY}credit-{digest([list(map(self._name, recipes)), sampled, share])}"
            years = tuple(zip((recipe.source for recipe in recipes), histories, strict=True))
            group = REPLAY + held.job.warm_start_group
            jobs.append(CapabilityJob(name, recipes[0], group, name, years, share))
        return jobs

    def _new_replay(self, weather: Variant, held: Held, has_other_years: bool) -> ReplayJob:
        job = self._sources.of(weather).replay(held.job, held.fleet)
        if not (self._replay and (foresight_h := self._replay.foresight_h)):
            return job
        rule = foresight_h, held.prices, FILL_LEVELS if has_other_years else (USUAL_FILL_LEVEL,)
        name = f"{REPLAY}foresight-{digest([job.id, *rule])}"
        return ForesightJob(name, job.recipe, job.warm_start_group, name, *rule)

    def _recipe(self, weather: Variant, held: Held) -> Recipe:
        return Recipe(self._sources.of(weather).number, held.job.recipe.asset, fleet=held.fleet)

    def _adequacy_name(self, recipe: Recipe) -> str:
        problem = recipe.adequacy_problem(self._sources.variants[recipe.source])
        return Identity(problem, Settings()).name()


def batch_of(part: str) -> tuple[str, range]:
    """The name that all batches of a fleet in one weather share, and this one's samples."""
    name, start, stop = part.rsplit("-", 2)
    return name, range(int(start), int(stop))


def _histories(replay: Replay, weather: Variant) -> Histories:
    return Histories(
        replay.seed, f"{weather.hourly or ''} {weather.years[0]}", range(replay.samples)
    )
