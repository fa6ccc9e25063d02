"""The charger ingress's peer: it holds the sockets, and stores each read without parsing it."""

import asyncio
import os
import resource
import sys

import uvloop
from aiohttp import web
from aiokafka import AIOKafkaProducer

from runtime.bus import open_producer
from runtime.settings import Settings

STARTDT = bytes.fromhex("68040007000000")


class Holder(asyncio.Protocol):
    def __init__(self, producer: AIOKafkaProducer, topic: str) -> None:
        self._producer, self._topic, self._greeted = producer, topic, False

    def connection_made(self, transport) -> None:
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        self._storing = asyncio.create_task(self._store(data))

    async def _store(self, data: bytes) -> None:
        await self._producer.send_and_wait(self._topic, data)
        if not (self._greeted or self._transport.is_closing()):
            self._greeted = True
            self._transport.write(STARTDT)


async def serve(port: int, topic: str) -> None:
    producer = await open_producer(Settings.load())
    loop = asyncio.get_running_loop()
    await loop.create_server(lambda: Holder(producer, topic), "127.0.0.1", port, backlog=4096)

    async def ready(_: web.BaseRequest) -> web.Response:
        return web.Response(text="ok")

    runner = web.ServerRunner(web.Server(ready, access_log=None))
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", int(os.environ["FIELDSTREAM_OPS_PORT"])).start()
    await asyncio.Event().wait()


if __name__ == "__main__":
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    uvloop.run(serve(int(sys.argv[1]), sys.argv[2]))
