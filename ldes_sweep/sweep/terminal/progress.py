"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from tqdm import tqdm

_LINE_EVERY_S = 10
_STATE_EVERY_S = 3
_STATE_LINE_EVERY_S = 20
_FIRST_STATE_LINE_S = 5


class Progress:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: tqdm[NoReturn] | None = None
        self._total = self._done = 0
        self._started = self._last_line = self._last_news = 0.0

    def start(self, total: int) -> None:
        self._total, self._done, self._started = total, 0, time.monotonic()
        self._last_news = self._started
        if self._shown and sys.stderr.isatty():
            layout = "{percentage:3.0f}% |{bar}| {n}/{total} [{elapsed}, {remaining} left] {desc}"
            self._bar = tqdm(total=total, bar_format=layout, dynamic_ncols=True, smoothing=0.05)

    def extend(self, count: int) -> None:
        self._total += count
        if self._bar is not None:
            self._bar.total = self._total

    def advance(self, latest: str) -> None:
        self._done += 1
        now = self._last_news = time.monotonic()
        if self._bar is not None:
            self._bar.set_description_str(latest, refresh=False)
            self._bar.update()
        elif now - self._last_line >= _LINE_EVERY_S or self._done == self._total:
            self._last_line = now
            spent_s = now - self._started
            left = tqdm.format_interval(spent_s / self._done * (self._total - self._done))
            # At first, the time so far is mostly the workers' start.
            estimate = f"{left} left; " if spent_s >= _LINE_EVERY_S else ""
            self.say(f"[{self._done}/{self._total}] {estimate}{latest}")

    def when_quiet(self, state: Callable[[], str]) -> None:
        """Show that the run is alive, if nothing has finished for a while."""
        now = time.monotonic()
        wait_s = _STATE_EVERY_S if self._bar is not None else _STATE_LINE_EVERY_S
        if self._last_news == self._started:
            wait_s = min(wait_s, _FIRST_STATE_LINE_S)
        if self._shown and now - self._last_news >= wait_s:
            self._last_news = now
            if self._bar is None:
                self.say(f"[{self._done}/{self._total}] {state()}")
            else:
                self._bar.set_description_str(state())

    def say(self, line: str) -> None:
        if self._shown:
            with suppress(OSError):  # A closed terminal must not cost the run.
                tqdm.write(line, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
