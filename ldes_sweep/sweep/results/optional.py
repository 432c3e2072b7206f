"""Which of the optional tables a study has."""

from ..inputs.scenario.scenario import Scenario
from .schemas import OPTIONAL_TABLES


def optional_tables(scenario: Scenario) -> list[str]:
    replay = scenario.replay
    asked_by = {
        "replay": replay,
        "adequacy": replay,
        "worst_event": replay and replay.samples,
        "foresight": replay and replay.foresight_h,
        "capacity_credit": scenario.capacity_credit,
        **{name: scenario.portfolios for name in OPTIONAL_TABLES if name.startswith("portfolio")},
    }
    return [name for name in OPTIONAL_TABLES if asked_by.get(name, scenario.uncertainty)]
