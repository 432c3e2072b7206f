"""Treat a scheduler's or a terminal's signals as Ctrl-C, and let clean-up finish despite them."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import Interrupted

_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """An ignored signal, as under nohup, stays ignored."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in _SIGNALS if in_main_thread}
    try:
        for number, previous in before.items():
            if previous not in (signal.SIG_IGN, None):
                signal.signal(number, handler)
        yield
    finally:
        for number, previous in before.items():
            if previous is not None:
                signal.signal(number, previous)


@contextmanager
def interruptible() -> Iterator[None]:
    """Only the first signal interrupts. The caller's handlers are put back afterwards."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise Interrupted(number)

    try:
        with _handled_by(interrupt):
            yield
    except BaseException:
        if received:  # On its way out, Ray may have made it into any other error.
            raise Interrupted(received[0]) from None
        raise


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back signals until the block has ended. Handlers that Ray sets in it are undone."""
    received: list[int] = []
    try:
        with _handled_by(lambda number, _: received.append(number)):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def children_deaf() -> Iterator[None]:
    """Processes started in the block, and theirs, never receive these signals."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
