"""`python -m fieldstream.stack.clickhouse FOLDER PORT`: the local ClickHouse server."""

import asyncio
import os
import signal
import sys
from pathlib import Path

import uvloop
from aiohttp import web

from fieldstream.stack.clickhouse.engine import Engine
from fieldstream.stack.clickhouse.front import Front
from fieldstream.stack.plan import LOOPBACK


async def serve(home: Path, port: int) -> None:
    runner = web.AppRunner(Front(Engine(home)).application(), access_log=None, shutdown_timeout=1)
    await runner.setup()
    await web.TCPSite(runner, LOOPBACK, port).start()
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    await stopping.wait()
    await runner.cleanup()
    # All that was acknowledged is on disk; a normal exit would wait for running queries.
    os._exit(0)


if __name__ == "__main__":
    uvloop.run(serve(Path(sys.argv[1]), int(sys.argv[2])))
