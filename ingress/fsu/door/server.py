"""The door channel's TCP and UDP listeners, on one port."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

from ingress.fsu.door.channels import Channels, Line
from ingress.fsu.door.frames import Splitter
from ingress.fsu.memory import Standings
from ingress.http import MAX_CONNECTIONS
from ingress.node import Node
from runtime.errors import SettingsError, UnavailableError
from runtime.listen import accept, listening_socket, peer_of, plain_address, write_or_hang_up
from schemas.fsu import DOOR

SETTING = "FIELDSTREAM_FSU_DOOR_PORT"
STRANGER_IDLE_S = 150
"""A little over one heartbeat."""
MAX_BAD_FRAMES = 20
MAX_DATAGRAMS_AT_ONCE = 1000
MAX_UNSENT_BYTES = 64 << 10


class Streams:
    def __init__(self, channels: Channels, standings: Standings) -> None:
        self.open: set[asyncio.StreamWriter] = set()
        self._channels, self._standings = channels, standings

    async def handle(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        write = partial(write_or_hang_up, writer.transport, most_unread=MAX_UNSENT_BYTES)
        line = Line("tcp", peer_of(writer.transport), write, writer.close)
        self.open.add(writer)
        try:
            # The channel has no failure reply. With Kafka away, closing is all that we can say.
            with suppress(OSError, UnavailableError):
                if len(self.open) <= MAX_CONNECTIONS:
                    await self._read(reader, line)
        finally:
            self.open.discard(writer)
            self._channels.drop(line)
            writer.close()

    async def _read(self, reader: asyncio.StreamReader, line: Line) -> None:
        splitter, bad = Splitter(), 0
        while data := await self._next(reader, line):
            if not (line.unit_id or splitter.rest) and await self._channels.turn_away(line, data):
                return
            for wire in splitter.feed(data):
                bad = 0 if await self._channels.take(line, wire) else bad + 1
                if bad > MAX_BAD_FRAMES:
                    return
        if splitter.rest:
            await self._channels.take(line, splitter.rest)

    async def _next(self, reader: asyncio.StreamReader, line: Line) -> bytes:
        standing = self._standings.get(line.unit_id)
        with suppress(OSError):
            async with asyncio.timeout(
                standing.unit.door_down_after_s if standing else STRANGER_IDLE_S
            ):
                return await reader.read(16 << 10)
        return b""


class Datagrams(asyncio.DatagramProtocol):
    def __init__(self, channels: Channels) -> None:
        self._channels = channels
        self._under_way = 0
        self._transport: Any = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def datagram_received(self, data: bytes, addr: Any) -> None:
        if self._under_way < MAX_DATAGRAMS_AT_ONCE:
            self._under_way += 1
            self._channels.tasks.start(object(), partial(self._take, data, addr))

    async def _take(self, data: bytes, addr: Any) -> None:
        line = Line("udp", plain_address(addr[0]), lambda wire: self._transport.sendto(wire, addr))
        splitter, bad = Splitter(), 0
        try:
            for wire in filter(None, [*splitter.feed(data), splitter.rest]):
                bad += not await self._channels.take(line, wire)
                if bad > MAX_BAD_FRAMES:
                    return
        finally:
            self._under_way -= 1


def _udp_socket(address: str, port: int, reuse_port: bool) -> socket.socket:
    udp = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
    if address == "::":
        udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
    try:
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, reuse_port)
        udp.bind((address, port))
    except OSError as error:
        udp.close()
        cause = f"Cannot listen on {address} UDP port {port} ({error.strerror})"
        raise SettingsError(f"{cause}: free it, or change {SETTING}.") from None
    return udp


@asynccontextmanager
async def serve_doors(node: Node, standings: Standings) -> AsyncIterator[None]:
    address, port = node.settings.listen, node.settings.port(DOOR)
    channels = Channels(node, standings)
    streams = Streams(channels, standings)
    stop_accepting = await accept(
        listening_socket(address, port, SETTING, node.settings.reuse_port),
        lambda: asyncio.StreamReaderProtocol(asyncio.StreamReader(), streams.handle),
    )
    udp, _ = await asyncio.get_running_loop().create_datagram_endpoint(
        lambda: Datagrams(channels), sock=_udp_socket(address, port, node.settings.reuse_port)
    )
    try:
        yield
    finally:
        stop_accepting()
        await channels.tasks.close(grace_s=2)
        udp.close()
        for writer in list(streams.open):
            writer.close()
