"""How a long solve tells the driver its present gap, through Ray's own key-value store."""

import time

from ray.experimental import internal_kv

_EVERY_S = 2
_SPACE = b"ldes-sweep"


class Pulse:
    """A worker's end. It stays silent during the many solves that are soon over."""

    def __init__(self) -> None:
        self.start("")

    def start(self, key: str) -> None:
        self._key, self._last = key, time.monotonic()

    def __call__(self, gap: float) -> None:
        if time.monotonic() > self._last + _EVERY_S:
            self._last = time.monotonic()
            internal_kv._internal_kv_put(self._key, repr(gap), namespace=_SPACE)


def present_gap(key: str) -> float | None:
    text = internal_kv._internal_kv_get(key, namespace=_SPACE)
    return float(text) if text else None


def forget(prefix: str) -> None:
    internal_kv._internal_kv_del(prefix, del_by_prefix=True, namespace=_SPACE)
