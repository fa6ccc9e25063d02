"""`fieldstream up`, with real Kafka and ClickHouse, for tests to drive from outside."""

import asyncio
import ctypes
import inspect
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import aiohttp

from fieldstream.clients import client
from processors.loading import processors_of, rules_of
from runtime.errors import UnavailableError
from runtime.lag import open_offsets
from runtime.reader import open_consumer, partitions_of, read_until
from runtime.settings import Settings, protocols_in_use
from schemas.catalogue import PROTOCOLS, SITES, topics
from schemas.serde import decode
from schemas.site import Entry
from schemas.topic import Topic

COMMAND = (sys.executable, "-P", "-m", "fieldstream")
TOKEN, READ_TOKEN = "command-token-for-tests", "read-token-for-the-tests"
HANDLE_TOKEN = "handle-token-for-the-tests"
BASE = {
    "seal_keys": "dGVzdHMtb25seS10ZXN0cy1vbmx5LXRlc3RzLW9ubHk=",
    "api_tokens": f"tester:command:{TOKEN},reader:read:{READ_TOKEN},duty:handle:{HANDLE_TOKEN}",
    "kafka_partitions": "2",
}
QUICK = {"checkpoint_s": "0.5", "sink_batch_s": "0.2"}


def environment(settings: Mapping[str, object]) -> dict[str, str]:
    outer = {k: v for k, v in os.environ.items() if "FIELDSTREAM_" not in k or "MIRROR" in k}
    return outer | {f"FIELDSTREAM_{name.upper()}": str(each) for name, each in settings.items()}


def die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)


async def eventually(
    ask: Callable[[], Any], check: Callable[[Any], object] = bool, timeout: float = 60
) -> Any:
    """Calls `ask` until `check` holds for its answer, and returns that answer."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            answer = await found if inspect.isawaitable(found := ask()) else found
            if check(answer):
                return answer
        except (UnavailableError, aiohttp.ClientConnectionError) as error:
            answer = error
        assert time.monotonic() < deadline, f"not in {timeout} s; last seen: {str(answer)[:2000]}"
        await asyncio.sleep(0.1)


class LiveStack:
    def __init__(self, folder: Path, offset: int, given: dict[str, Any]) -> None:
        self.folder, self.offset = Path(folder), offset
        self.given: dict[str, Any] = {
            "kafka": f"127.0.0.1:{9092 + offset}",
            "clickhouse": f"http://127.0.0.1:{8123 + offset}",
        } | given
        # The rest are an ingress's own variables.
        shared = {name: each for name, each in self.given.items() if name in Settings.model_fields}
        self.settings = Settings.load(**shared)
        self.tables = client.Tables(self.settings)
        self.endpoints = endpoints_at(offset) | {n: self.given[n] for n in ("kafka", "clickhouse")}

    @classmethod
    @contextmanager
    def up(
        cls,
        folder: Path,
        offset: int,
        command: Sequence[str] = COMMAND,
        options: Sequence[str] = (),
        **settings: Any,
    ) -> Iterator[Self]:
        """`fieldstream up`, as a user runs it. `offset` moves its ports, `options` are further
        arguments, and `settings` are variables without their prefix."""
        given = BASE | settings
        live = cls(folder, offset, given)
        live.folder.mkdir(parents=True, exist_ok=True)
        log = live.folder / "up.out"
        with log.open("w") as out:
            process = subprocess.Popen(
                [*command, "up", "--data-dir", str(folder), "--port-offset", str(offset), *options],
                env=environment(given),
                stdout=out,
                stderr=out,
                preexec_fn=die_with_parent,
            )
        try:
            while "Fieldstream is ready" not in log.read_text():
                assert process.poll() is None, log.read_text()
                time.sleep(0.05)
            yield live
        finally:
            process.terminate()
            process.wait(60)

    async def cli(self, *args: object, **options: Any) -> "subprocess.CompletedProcess[str]":
        return await asyncio.to_thread(
            subprocess.run,
            [*COMMAND, *map(str, args)],
            env=environment(self.given),
            capture_output=True,
            text=True,
            timeout=120,
            **options,
        )

    async def register(self, *entries: Entry) -> None:
        await client.import_entries(self.settings, entries)

    async def rows(self, sql: str, **parameters: Any) -> list[tuple[Any, ...]]:
        """As tuples. In the SQL, a parameter is written `{name:String}`."""
        return [tuple(each.values()) for each in await self.tables.rows(sql, **parameters)]

    async def until(
        self, sql: str, expected: object = None, timeout: float = 60, **parameters: Any
    ) -> Any:
        """Waits until the query gives the expected rows, or any if none are named."""
        check: Any = bool if expected is None else lambda rows: rows == expected
        return await eventually(lambda: self.rows(sql, **parameters), check, timeout)

    async def events(self, topic: Topic, site_id: str | None = None) -> list[Any]:
        """All that a topic holds now, decoded."""
        found = map(decode, await self.values(topic))
        return [each for each in found if site_id in (None, getattr(each, "site_id", None))]

    async def values(self, topic: Topic) -> list[bytes]:
        """All that a topic holds now, but for tombstones."""
        places, found = await partitions_of(self.settings, [topic]), []
        async with open_consumer(self.settings, places, fetch_max_wait_ms=20) as consumer:
            for place, end in (await consumer.end_offsets(places)).items():
                async for messages in read_until(consumer, place, end):
                    found += [each.value for each in messages if each.value]
        return found

    async def settled(self, *protocols: str, timeout: float = 90) -> None:
        """Returns once all that is in Kafka now, and what follows from it, is in ClickHouse."""
        names = protocols or protocols_in_use(self.settings)
        stored = [each for each in topics(names) if each.stored and each is not SITES]
        processors = *processors_of(names), *rules_of(self.settings, names)
        turns = [(f"process.{each.name}", [each.topic]) for each in processors]
        async with open_offsets(self.settings) as offsets:
            for group, read in [*turns, ("sink.clickhouse", stored)]:
                ends = await offsets.ends(read)
                await eventually(lambda: offsets.behind(group, ends), lambda n: not n, timeout)  # noqa: B023

    def processes(self) -> Any:
        return json.loads((self.folder / "processes.json").read_text())

    async def whole(self) -> None:
        """Returns once every supervised process is ready."""
        await eventually((self.folder / "endpoints.json").exists, timeout=120)

    async def kill(self, name: str) -> None:
        """`kill -9` of a supervised process. Returns once all is ready again."""
        pid = self.processes()[name]["pid"]
        os.kill(pid, signal.SIGKILL)
        await eventually(self.processes, lambda now: now.get(name, {}).get("pid", pid) != pid)
        await self.whole()

    @contextmanager
    def paused(self, name: str) -> Iterator[None]:
        pid = self.processes()[name]["pid"]
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)


def endpoints_at(offset: int) -> dict[str, str]:
    listed = [each for protocol in PROTOCOLS.values() for each in protocol.endpoints]
    found = {e.name: e.form.format(host="127.0.0.1", port=e.port + offset) for e in listed}
    return found | {"api": f"http://127.0.0.1:{8000 + offset}"}
