"""Token buckets, one per key. Keys must come from a bounded set, such as the registry."""

from collections.abc import Hashable
from time import monotonic


class Buckets:
    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s, self._burst = per_s, burst
        self._levels: dict[Hashable, tuple[float, float]] = {}

    def take(self, key: Hashable = None, amount: float = 1) -> bool:
        now = monotonic()
        level, then = self._levels.get(key) or (self._burst, now)
        level = min(self._burst, level + (now - then) * self._per_s)
        enough = level >= amount
        self._levels[key] = (level - amount if enough else level, now)
        return enough
