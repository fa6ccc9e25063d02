"""How many requests are decoded in one turn of the event loop."""

import asyncio
from collections import deque

REQUESTS_A_TURN = 4


class Pace:
    """A write takes several turns to leave. Were a crowd decoded in one turn, all of it would then
    wait for Kafka with the core idle; this way, Kafka stores some while we decode the rest."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[asyncio.Future[None]] = deque()
        self._room = REQUESTS_A_TURN

    async def turn(self) -> None:
        if self._room == REQUESTS_A_TURN:
            self._loop.call_soon(self._next)
        if self._room:
            self._room -= 1
        else:
            self._waiting.append(turn := self._loop.create_future())
            await turn

    def _next(self) -> None:
        self._room = REQUESTS_A_TURN
        while self._waiting and self._room:
            self._room -= 1
            if not (turn := self._waiting.popleft()).done():
                turn.set_result(None)
        if self._room < REQUESTS_A_TURN:
            self._loop.call_soon(self._next)
