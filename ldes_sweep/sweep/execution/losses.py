"""What to make of a worker's death: whose fault it was, and how much memory to ask for next."""

import re
from collections import Counter

import ray

from ..errors import RunError
from ..planning.outcome import ERROR, Outcome
from .nodes import Nodes

_ATTEMPTS = 3
_ATTEMPTS_WITH_LOST_NODES = 30
_FAILED_STARTS = 6


class Losses:
    def __init__(self, memory_bytes: int, nodes: Nodes) -> None:
        self._nodes = nodes
        self._wanted_bytes = memory_bytes
        self._deaths: Counter[str] = Counter()
        self._own_deaths: Counter[str] = Counter()
        self._failed_starts = 0

    def memory_bytes(self) -> int:
        """No more than the largest node has, and nothing until one is there to show its size."""
        largest = max((size.get("memory", 0) for size in self._nodes.sizes()), default=0)
        return int(min(self._wanted_bytes, largest))

    def started(self) -> None:
        self._failed_starts = 0

    def failed_to_start(self, error: Exception) -> None:
        self._failed_starts += not _went_with_its_node(error)
        if self._failed_starts >= _FAILED_STARTS:
            raise RunError(f"workers keep failing to start: {_reason(error)}") from error

    def died(self, part: str, label: str, error: Exception) -> Outcome | str:
        """The failure to record or, while another attempt is due, what to tell the user."""
        self._deaths[part] += 1
        self._own_deaths[part] += not _went_with_its_node(error)
        if self._own_deaths[part] >= _ATTEMPTS or self._deaths[part] >= _ATTEMPTS_WITH_LOST_NODES:
            count = self._deaths[part]
            return Outcome("worker_lost", f"{count} workers failed; the last: {_reason(error)}")
        if _went_with_its_node(error):
            return f"A node was lost or cut off while solving {label}; trying again."
        # The system's own killer leaves no word, so a second death may be for memory too.
        if _ran_out_of_memory(error) or self._own_deaths[part] > 1:
            self._wanted_bytes *= 2
            more = f" with {self.memory_bytes() / 1e9:.1f} GB set aside for each new worker"
            return f"A worker was lost while solving {label}; trying again{more}."
        return f"A worker was lost while solving {label}; trying again."


def raised(error: Exception) -> Outcome | None:
    """The failure to record if the solve raised an exception, and None if its worker was lost."""
    if not isinstance(error, ray.exceptions.RayTaskError):
        return None
    if isinstance(cause := error.cause, MemoryError | ray.exceptions.RayError):
        return None
    frames = re.findall(r'File ".*?([^/\\"]+)", (line \d+, in \S+)', str(error))
    place = ", at {}, {}".format(*frames[-1]) if frames else ""
    return Outcome(ERROR, f"a fault in ldes-sweep raised {type(cause).__name__}{place}: {cause}")


def _went_with_its_node(error: Exception) -> bool:
    """As when a spot instance is taken back, which says nothing against the work."""
    lost = ray.exceptions.NodeDiedError, ray.exceptions.ActorUnavailableError
    if isinstance(error, lost) or getattr(error, "preempted", False):
        return True
    return any(words in str(error) for words in ("node has died", "node was terminated"))


def _ran_out_of_memory(error: Exception) -> bool:
    return isinstance(error, ray.exceptions.OutOfMemoryError | MemoryError)


def _reason(error: Exception) -> str:
    """Ray ends a traceback with its cause, and starts any other message with it."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [repr(error)]
    return lines[-1 if any(line.startswith("File ") for line in lines) else 0][:300]
