"""Getting back into a consumer group after an error that aiokafka leaves to its caller.

The usual one is FENCED_INSTANCE_ID, which aiokafka knows only as `UnknownError`: a late request to
join, of ours or of the process that we replace, has taken our place in the group.
"""

from math import inf
from time import monotonic
from typing import Any

from runtime import aiokafka_private
from runtime.errors import UnavailableError
from runtime.logs import log

PATIENCE_S = 60
CALM_S = 15
"""An error this long after the last one begins a new series."""


class Rejoining:
    def __init__(self) -> None:
        self._first = self._last = -inf

    def after(self, consumer: Any, error: Exception) -> None:
        """Call it in the consumer's own thread. It raises if trying again is of no use."""
        if aiokafka_private.has_left_for_good(consumer):
            raise UnavailableError(f"The consumer failed: {error!r}") from error
        now = monotonic()
        self._first, self._last = now if now - self._last > CALM_S else self._first, now
        if now - self._first > PATIENCE_S:
            raise UnavailableError(
                f"The consumer has failed for {PATIENCE_S} s: {error!r}."
                " Check that no other copy of this role has the same FIELDSTREAM_NODE_ID."
            ) from error
        log.warning("rejoining a group", error=repr(error))
        aiokafka_private.rejoin(consumer)
