"""The TCP service. Piles dial in."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from time import monotonic

from pydantic import Field

from ingress.charger.balances import open_balances
from ingress.charger.commands import Dispatcher
from ingress.charger.connection_registry import ConnectionRegistry
from ingress.charger.line import Line
from ingress.node import Node
from runtime.listen import accept, listening_socket
from runtime.settings import Variables

SOCKET_BUFFER_BYTES = 32 << 10
LET_GO_PER_S = 500


class ChargerSettings(Variables):
    charger_t0_s: float = Field(default=20, gt=0)
    """How long a connection may take to identify itself."""
    charger_connections: int = Field(default=30_000, ge=1)
    """The most connections that one node holds."""
    charger_drain_s: float = Field(default=15, ge=0, le=15)
    """A stopping node lets go of 500 piles a second, or faster if that would take longer."""


@asynccontextmanager
async def serve(node: Node) -> AsyncIterator[None]:
    settings, own = node.settings, ChargerSettings.load()
    async with open_balances(settings) as balances:
        connections = ConnectionRegistry[Line](node, own.charger_connections)
        dispatcher = Dispatcher(connections, balances)
        port = settings.port(node.protocol.endpoints[0])
        listener = listening_socket(
            settings.listen, port, "FIELDSTREAM_CHARGER_PORT", settings.reuse_port
        )
        # Connections inherit these. The kernel would grow each buffer to megabytes.
        for option in (socket.SO_SNDBUF, socket.SO_RCVBUF):
            listener.setsockopt(socket.SOL_SOCKET, option, SOCKET_BUFFER_BYTES)
        stop_accepting = await accept(
            listener, lambda: Line(connections, own.charger_t0_s).connection
        )
        try:
            yield
        finally:
            stop_accepting()
            await let_go(connections, own.charger_drain_s, settings.ack_timeout_s + 1)
            dispatcher.stop()


async def let_go(connections: ConnectionRegistry[Line], drain_s: float, within_s: float) -> None:
    """Gradually, so that the piles do not all dial the other nodes at once."""
    lines, began = list(connections.lines), monotonic()
    for n, line in enumerate(lines):
        if (early := began + n * min(1 / LET_GO_PER_S, drain_s / len(lines)) - monotonic()) > 0:
            await asyncio.sleep(early)
        line.connection.close("the node is stopping")
    until = monotonic() + within_s
    while connections.lines and monotonic() < until:
        await asyncio.sleep(0.02)
