"""`python without.py PART ARGUMENT...`: `fieldstream`, with a library doing a part's work."""

import re
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any

from aiohttp import web

import ingress.http
from fieldstream.cli import main
from fieldstream.stack import local
from runtime.listen import endpoint_socket
from schemas import serde


@asynccontextmanager
async def _aiohttp(
    node: Any, endpoint: Any, handler: Any, *_: Any, **__: Any
) -> AsyncIterator[None]:
    """With none of the limits, which would only slow it."""
    client: Any = SimpleNamespace(peer="127.0.0.1", scheme="http", waiting=True)

    async def handle(given: web.BaseRequest) -> web.Response:
        headers = {name.lower(): value for name, value in given.raw_headers}
        target, body = given.raw_path.encode(), await given.read()
        answer = await handler(
            ingress.http.Request(client, given.method, target, headers, True, body)
        )
        kind = {"Content-Type": answer.content_type}
        return web.Response(status=answer.status, body=answer.body, headers=kind)

    runner = web.ServerRunner(web.Server(handle, access_log=None))
    await runner.setup()
    await web.SockSite(runner, endpoint_socket(node.settings, endpoint), backlog=4096).start()
    yield
    await runner.cleanup()


part = sys.argv.pop(1)
local.Plan = partial(local.Plan, command=(sys.executable, "-P", __file__, part))
if part == "http":
    ingress.http.serve_http = _aiohttp
    assert not any(re.fullmatch(r"ingress\.(?!http)\w+\.server", each) for each in sys.modules)
else:
    assert part == "columns"
    serde.LARGE_BYTES = sys.maxsize
main()
