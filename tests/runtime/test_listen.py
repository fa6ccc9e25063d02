import asyncio
import socket
from contextlib import ExitStack

import pytest
import uvloop

from runtime.listen import accept, listening_socket, peer_of, write_or_hang_up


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


@pytest.mark.parametrize(
    ("address", "peer"),
    [(("::ffff:192.0.2.1", 9, 0, 0), "192.0.2.1"), (("::1", 9, 0, 0), "::1"), (None, "")],
)
def test_a_peers_address(address, peer):
    assert peer_of(asyncio.BaseTransport({"peername": address})) == peer


async def test_a_client_that_does_not_read_is_hung_up_on():
    ours, theirs = socket.socketpair()
    with theirs:
        transport, _ = await asyncio.get_running_loop().create_connection(
            asyncio.Protocol, sock=ours
        )
        write_or_hang_up(transport, bytes(1000), most_unread=100)
        assert not transport.is_closing()
        write_or_hang_up(transport, bytes(32 << 20), most_unread=100)
        assert transport.is_closing()
