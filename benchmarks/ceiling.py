"""The ceiling of the HTTP ingresses: the fastest server and producer that we know, with no parsing.

llhttp on a bare uvloop socket, with no task for a request. Bodies go to Kafka in whole batches, and
all that gathered during one write are answered together after the next.
"""

import asyncio
import itertools
import sys
from typing import Any

import uvloop
from httptools import HttpRequestParser

from runtime.bus import open_producer, send_batches
from runtime.settings import Settings

STORED = b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\nstored"


class Caller(asyncio.Protocol):
    def __init__(self, waiting: asyncio.Queue[tuple[Any, bytes]]) -> None:
        self._waiting, self._parser, self._body = waiting, HttpRequestParser(self), b""

    def connection_made(self, transport: Any) -> None:
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        self._parser.feed_data(data)

    def on_body(self, part: bytes) -> None:
        self._body += part

    def on_message_complete(self) -> None:
        self._waiting.put_nowait((self._transport, self._body))
        self._body = b""


async def serve(port: int, topic: str) -> None:
    settings, waiting = Settings.load(), asyncio.Queue[tuple[Any, bytes]]()
    producer, loop = await open_producer(settings), asyncio.get_running_loop()
    for each in (port, settings.ops_port):
        await loop.create_server(lambda: Caller(waiting), "127.0.0.1", each, backlog=4096)
    for partition in itertools.cycle(range(settings.kafka_partitions)):
        taken = [await waiting.get()]
        taken += [waiting.get_nowait() for _ in range(waiting.qsize())]
        await send_batches(producer, {(topic, partition): [(None, body) for _, body in taken]})
        for transport, _ in taken:
            if not transport.is_closing():
                transport.write(STORED)


if __name__ == "__main__":
    uvloop.run(serve(int(sys.argv[1]), sys.argv[2]))
