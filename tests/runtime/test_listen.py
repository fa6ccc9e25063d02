import asyncio
import socket
from contextlib import ExitStack

import pytest
import uvloop

from runtime.listen import accept, listening_socket


def test_a_crowd_is_let_in_within_a_few_turns_of_the_loop():
    async def main():
        listener, made = listening_socket("127.0.0.1", 0), []
        address = listener.getsockname()
        stop = await accept(listener, lambda: made.append(1) or asyncio.Protocol())
        with ExitStack() as callers:
            for _ in range(64):
                callers.enter_context(socket.create_connection(address))
            for _ in range(8):
                await asyncio.sleep(0)
            assert len(made) == 64
        stop()
        await asyncio.sleep(0)
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(address)

    uvloop.run(main())
