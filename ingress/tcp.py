"""A plain TCP listener with the usual limits, for a protocol that needs no more."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress

from ingress.http import MAX_CONNECTIONS
from ingress.node import Node
from runtime import metrics
from runtime.errors import UnavailableError
from runtime.listen import accept, endpoint_socket, peer_of
from runtime.logs import log

Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter, str], Awaitable[None]]


@asynccontextmanager
async def serve_tcp(node: Node, handle: Handler, max_bytes: int = 64 << 10) -> AsyncIterator[None]:
    """Listens on the protocol's first endpoint, and calls `handle(reader, writer, peer)`.

    The connection is closed when that returns, or raises: so with Kafka away, a device that has no
    failure reply is hung up on. `max_bytes` is the reader's limit.
    """
    endpoint, tasks = node.protocol.endpoints[0], set[asyncio.Task[None]]()
    metrics.CONNECTIONS.labels(node.protocol.name).set_function(lambda: len(tasks))

    async def run(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError, UnavailableError):
                await handle(reader, writer, peer_of(writer.transport))
        except Exception:
            log.exception("a connection failed")
        finally:
            writer.close()

    def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(tasks) >= MAX_CONNECTIONS:
            writer.close()
            return
        tasks.add(task := asyncio.create_task(run(reader, writer)))
        task.add_done_callback(tasks.discard)

    stop_accepting = await accept(
        endpoint_socket(node.settings, endpoint),
        lambda: asyncio.StreamReaderProtocol(asyncio.StreamReader(max_bytes), connected),
    )
    try:
        yield
    finally:
        stop_accepting()
        for each in tasks:
            each.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
