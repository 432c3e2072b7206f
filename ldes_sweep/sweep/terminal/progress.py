"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from typing import NoReturn

from tqdm import tqdm

_LINE_EVERY_S = 10


class Progress:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: tqdm[NoReturn] | None = None
        self._total = self._done = 0
        self._started = self._last_line = 0.0

    def start(self, total: int) -> None:
        self._total, self._started = total, time.monotonic()
        if self._shown and sys.stderr.isatty():
            layout = "{percentage:3.0f}% |{bar}| {n}/{total} [{elapsed}, {remaining} left] {desc}"
            self._bar = tqdm(total=total, bar_format=layout, dynamic_ncols=True, smoothing=0.05)

    def extend(self, count: int) -> None:
        self._total += count
        if self._bar is not None:
            self._bar.total = self._total

    def advance(self, latest: str) -> None:
        self._done += 1
        now = time.monotonic()
        if self._bar is not None:
            self._bar.set_description_str(latest, refresh=False)
            self._bar.update()
        elif now - self._last_line >= _LINE_EVERY_S or self._done == self._total:
            self._last_line = now
            left_s = (now - self._started) / self._done * (self._total - self._done)
            self.say(f"[{self._done}/{self._total}] {tqdm.format_interval(left_s)} left; {latest}")

    def say(self, line: str) -> None:
        if self._shown:
            tqdm.write(line, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
