"""`python -m fieldstream.stack.clickhouse FOLDER PORT`: the local ClickHouse server."""

import asyncio
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import uvloop
from aiohttp import web

from fieldstream.stack.clickhouse.engine import Engine
from fieldstream.stack.clickhouse.front import Front
from fieldstream.stack.plan import LOOPBACK

NICENESS = 5


def give_way() -> None:
    """Inserts and merges take every core in bursts, and acknowledgements must not wait for them."""
    niceness = os.nice(NICENESS)
    if os.getsid(0) == os.getpid():  # Linux may share the cores among sessions first.
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(max(niceness, 0)))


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
    give_way()
    uvloop.run(serve(Path(sys.argv[1]), int(sys.argv[2])))
