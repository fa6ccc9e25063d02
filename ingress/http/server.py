"""Connections: each one's requests are answered in turn, and none may linger."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from math import inf
from time import monotonic, time
from typing import Any

from ingress.fair_queue import FairQueue
from ingress.http.proxies import Proxies
from ingress.http.reader import Bodies, Reader, Request, SenderOf, peer_of_request
from ingress.http.response import Response, plain, wire
from ingress.node import Node
from runtime import metrics
from runtime.listen import accept, endpoint_socket, peer_of, server_tls, write_or_hang_up
from runtime.logs import log
from schemas.protocol import Endpoint

Handler = Callable[[Request], Awaitable[Response]]
REQUESTS_A_TURN = 4
MAX_CONNECTIONS = 20_000
MAX_UNREAD_BYTES = 1 << 20
REQUEST_WITHIN_S = 60
"""For a connection's first head, and for each body."""
IDLE_S = 150
DISCARD_FOR_S = 10
KEEP_CUT_WITHIN_S = 2


class Connection(asyncio.Protocol):
    def __init__(self, server: "Server") -> None:
        self.peer, self.scheme, self._gone = "", server.scheme, False
        self.answering: asyncio.Task[None] | None = None
        self._paused = False
        self._server = server
        self._reader = Reader(self, server.bodies, self._answer_soon, server.proxies)
        self._deadline = monotonic() + REQUEST_WITHIN_S

    @property
    def waiting(self) -> bool:
        # With more requests in hand we do not read, and so would not see it leave.
        return not (self._gone or self._reader.requests)

    def connection_made(self, transport: Any) -> None:
        self._transport = transport
        self.peer = peer_of(transport)
        self._server.connections.add(self)
        if len(self._server.connections) > MAX_CONNECTIONS:
            transport.abort()

    def data_received(self, data: bytes) -> None:
        reader = self._reader
        before = reader.unfinished
        reader.feed(data)
        if reader.unfinished and reader.unfinished is not before:
            self._deadline = monotonic() + REQUEST_WITHIN_S
        if self.answering and reader.requests:
            self._paused = True
            self._transport.pause_reading()
        self._answer_soon()

    def eof_received(self) -> bool:
        """Some clients close their side once they have sent, and still wait for the answer."""
        self._gone = True
        self._cut()
        return self.answering is not None and self.scheme == "http"

    def connection_lost(self, _: Exception | None) -> None:
        self._gone = True
        self._cut()
        self._server.connections.discard(self)
        self._reader.release()

    def invite_body(self) -> None:
        if not (self.answering or self._reader.requests):
            self._write(b"HTTP/1.1 100 Continue\r\n\r\n")

    def expire(self, now: float) -> None:
        if now > self._deadline and not self.answering:
            self._cut()
            if not self.answering:
                self._transport.abort()

    def close_if_idle(self) -> None:
        if self.answering or self._reader.unfinished:
            return
        if not self._transport.is_closing():
            self._transport.close()
        elif not self._transport.get_write_buffer_size():
            self._transport.abort()  # TLS would wait for a client that is not reading.

    def _cut(self) -> None:
        self._reader.cut()
        self._answer_soon()

    def _answer_soon(self) -> None:
        if self._reader.requests and not self.answering:
            self.answering = self._server.loop.create_task(self._answer_all())
            self._server.answering.add(self)

    async def _answer_all(self) -> None:
        requests, server = self._reader.requests, self._server
        try:
            while requests:
                request = requests.popleft()
                if self._paused and not (requests or self._transport.is_closing()):
                    self._paused = False
                    self._transport.resume_reading()
                response = await server.answer(request)
                request.keep_alive &= not server.stopping
                self._write(wire(response, request, int(time())))
                if not request.keep_alive:
                    self._reader.cut()
        finally:
            server.answering.discard(self)
            self.answering = None
        self._deadline = monotonic() + (REQUEST_WITHIN_S if self._reader.unfinished else IDLE_S)
        if self._transport.is_closing():
            return
        if request.error and not self._gone:
            # Most clients read our refusal only once they have sent everything.
            server.loop.call_later(DISCARD_FOR_S, self._transport.close)
        elif self._reader.ended:
            self._transport.close()

    def _write(self, data: bytes) -> None:
        write_or_hang_up(self._transport, data, MAX_UNREAD_BYTES)


class Server:
    def __init__(self, node: Node, handler: Handler, most_bytes: int, scheme: str) -> None:
        self.bodies, self.scheme, self.stopping = Bodies(most_bytes), scheme, False
        self.proxies: Proxies | None = None
        self.connections: set[Connection] = set()
        self.answering: set[Connection] = set()
        """Some of them may have been lost since."""
        self.loop = asyncio.get_running_loop()
        self._intake, self._handler, self._queue = node.intake, handler, FairQueue(REQUESTS_A_TURN)
        metrics.CONNECTIONS.labels(node.protocol.name).set_function(self.connections.__len__)

    async def answer(self, request: Request) -> Response:
        await self._queue.take()
        try:
            if request.error and not request.method:
                await self._intake.refuse(request.arrival(), request.error)
                return plain(400, request.error.detail)
            return await self._handler(request)
        except Exception:
            log.exception("a request failed", peer=request.client.peer)
            return plain(500, "The request failed here; send it again.")

    async def expire(self) -> None:
        while True:
            await asyncio.sleep(REQUEST_WITHIN_S / 12)
            now = monotonic()
            for each in list(self.connections):
                each.expire(now)

    async def finish(self, within_s: float) -> None:
        """A body that is still on its way after `within_s` is kept as far as it came."""
        self.stopping = True
        await self._drain(within_s)
        for each in list(self.connections):
            each.expire(inf)
        await self._drain(KEEP_CUT_WITHIN_S)

    async def _drain(self, within_s: float) -> None:
        until = monotonic() + within_s
        while (self.connections or self.answering) and monotonic() < until:
            for each in list(self.connections):
                each.close_if_idle()
            await asyncio.sleep(0.05)


@asynccontextmanager
async def serve_http(
    node: Node,
    endpoint: Endpoint,
    handler: Handler,
    max_bytes: int,
    sender_of: SenderOf = peer_of_request,
) -> AsyncIterator[None]:
    """`handler` gets each request once its body is whole, or with an `error` that says why not."""
    settings, tls = node.settings, server_tls(node.settings)
    listener = endpoint_socket(settings, endpoint)
    server = Server(node, handler, max_bytes, "https" if tls else "http")
    server.bodies.sender_of = sender_of
    if settings.trusted_proxies:
        server.proxies = Proxies(settings.trusted_proxies)
    stop_accepting = await accept(listener, lambda: Connection(server), tls)
    node.service.spawn(server.expire())
    try:
        yield
    finally:
        stop_accepting()
        await server.finish(settings.ack_timeout_s + 1)
