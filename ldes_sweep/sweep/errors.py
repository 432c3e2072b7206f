"""The errors that a user can put right."""

from collections.abc import Iterable


class InputError(ValueError):
    """Something given to a study cannot be used. `problems` has one sentence for each cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__("\n".join(self.problems))


class RunError(RuntimeError):
    """A run had to stop. Its finished points are kept."""


class Interrupted(KeyboardInterrupt):
    """By Ctrl-C, or by SIGTERM or SIGHUP, which are treated alike."""

    def __init__(self, signal_number: int) -> None:
        super().__init__(signal_number)
        self.signal_number = signal_number
