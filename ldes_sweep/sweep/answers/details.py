"""The sentences behind the answer, on every curve that has room."""

from collections.abc import Iterable

from .choices import situations
from .curves import curve_answers
from .earnings import earnings_answer
from .fleet import emission_answers
from .focus import choose_focus
from .periods import standard_answers
from .reliability import reliability_answers
from .spread import chance_answers
from .study import Study


def details(study: Study) -> list[list[str]]:
    """By topic, with the best curves first."""
    focus, found = choose_focus(study), situations(study)
    curves = [study.curve_of(choice.row) for own in found for choice in own.singles]
    topics: tuple[Iterable[str], ...] = (
        [*emission_answers(focus), *standard_answers(focus)] if focus else (),
        curve_answers(study),
        reliability_answers(study, curves),
        chance_answers(study, curves),
        [earnings_answer(best, None) for own in found[:1] if (best := own.best).is_portfolio],
        [earnings_answer(focus.choice, focus.best_gw)] if focus else (),
    )
    return [list(filter(None, sentences)) for sentences in topics]
