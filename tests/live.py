"""A real stack, for the tests and the benchmarks to drive from outside."""

import asyncio
import itertools
import os
import signal
import subprocess
import uuid
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

import aiohttp

from fieldstream.clients import client
from fieldstream.sdk.stack import (
    BASE,
    COMMAND,
    HANDLE_TOKEN,
    QUICK,
    READ_TOKEN,
    TOKEN,
    LiveStack,
    die_with_parent,
    endpoints_at,
    environment,
    eventually,
)
from fieldstream.stack import Plan, running
from runtime.registry import SECTION_OF
from schemas.site import Site

__all__ = [
    "BASE",
    "COMMAND",
    "HANDLE_TOKEN",
    "OFFSET",
    "QUICK",
    "READ_TOKEN",
    "TOKEN",
    "Live",
    "die_with_parent",
    "environment",
    "eventually",
    "get",
    "unique",
]

OFFSET = int(os.environ.get("TEST_PORT_OFFSET", 20000))
"""The shared stack's. Offsets up to 900 above it are the tests' too."""
_nodes = itertools.count()


def unique(prefix=""):
    """A site id that no other test has."""
    return prefix + uuid.uuid4().hex[:10]


async def get(url, **options):
    async with aiohttp.request("GET", url, **options) as reply:
        return reply.status, await reply.text()


@dataclass
class Node:
    """A role that was started by hand."""

    process: subprocess.Popen
    ops: int
    log: Path
    endpoints: dict

    async def ready(self, timeout=180):
        async def status():
            assert self.process.poll() is None, self.log.read_text()
            return (await get(f"http://127.0.0.1:{self.ops}/readyz"))[0]

        await eventually(status, lambda status: status == 200, timeout)

    async def end(self, how=signal.SIGKILL):
        self.process.send_signal(how)
        return await asyncio.to_thread(self.process.wait, 40)


class Live(LiveStack):
    """It can also run roles one by one."""

    @classmethod
    @asynccontextmanager
    async def servers(cls, folder, offset, **settings):
        """Only Kafka and ClickHouse, migrated. Start roles with `role`."""
        live = cls(folder, offset, BASE | settings)
        plan = Plan(
            data_dir=live.folder,
            listen="127.0.0.1",
            kafka_port=9092 + offset,
            clickhouse_port=8123 + offset,
            ops_port=9200 + offset,
            mirror=live.settings.kafka_mirror,
            env=environment(live.given),
            setup=(("migrate",),),
            roles=(),
            endpoints={},
        )
        async with running(plan):
            yield live

    def launch(self, *args, shift=0, command=COMMAND, **settings):
        """Starts a role. A second ingress needs a `shift` of its ports: 20, 40, 60 or 80."""
        number, offset = next(_nodes), self.offset + shift
        ops = settings.pop("ops_port", 9320 + self.offset + number % 70)
        name = settings.pop("node_id", f"node{number}")
        given = self.given | {"port_offset": offset, "ops_port": ops, "node_id": name} | settings
        log = self.folder / "logs" / f"{name}.log"
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a") as out:
            process = subprocess.Popen(
                [*command, *args],
                env=environment(given),
                stdout=out,
                stderr=out,
                preexec_fn=die_with_parent,
            )
        return Node(process, ops, log, endpoints_at(offset))

    @asynccontextmanager
    async def role(self, *args, **options):
        """As `launch`; it is ready on entry, and stopped on exit."""
        node = self.launch(*args, **options)
        try:
            await node.ready()
            yield node
        finally:
            node.process.send_signal(signal.SIGCONT)
            await node.end(signal.SIGTERM)

    async def api(self, method, path, body=None, token=TOKEN, headers=None):
        """The status and the JSON answer."""
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        url = self.endpoints["api"] + path
        async with aiohttp.request(method, url, json=body, headers=headers) as reply:
            return reply.status, await reply.json()

    async def send(self, protocol, site_id, name, timeout_s=30, **args):
        """A command, once it has ended."""
        return await client.send(
            self.settings, protocol, site_id, name, args, issued_by="test", timeout_s=timeout_s
        )


class SharedStack(Live):
    """The stack that most tests share, and whose API they may ask about a site at once."""

    async def register(self, *entries):
        """The API follows the registry through Kafka, so it knows a new site a moment later."""
        await super().register(*entries)
        for site in (each for each in entries if isinstance(each, Site)):
            path = f"/v1/registry/{SECTION_OF[type(site)]}/{quote(site.registry_id, safe='')}"
            await eventually(partial(get, self.endpoints["api"] + path), lambda got: got[0] != 404)
