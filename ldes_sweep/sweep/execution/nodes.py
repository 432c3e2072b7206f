"""What the cluster has now. Ray is asked at most once a second, as a large one answers slowly."""

import math
import time

import ray

_FRESH_FOR_S = 1


class Nodes:
    def __init__(self) -> None:
        self._sizes, self._free_cpus, self._asked = list[dict[str, float]](), 0, -math.inf

    def sizes(self) -> list[dict[str, float]]:
        """The resources of each live node that has CPUs."""
        if time.monotonic() > self._asked + _FRESH_FOR_S:
            nodes = ray.nodes()  # type: ignore[no-untyped-call]
            self._sizes = [
                n["Resources"] for n in nodes if n["Alive"] and n["Resources"].get("CPU")
            ]
            self._free_cpus = int(ray.available_resources().get("CPU", 0))
            self._asked = time.monotonic()
        return self._sizes

    def free_places(self, memory_bytes: int, taken: int) -> int:
        """For workers of that size, beside so many of them and whatever else holds a CPU."""
        places = sum(
            int(min(size["CPU"], size.get("memory", 0) / max(memory_bytes, 1)))
            for size in self.sizes()
        )
        return min(places - taken, self._free_cpus)
