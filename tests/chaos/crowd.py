"""The bulk of the traffic: water projects that all send the same readings, by the clock."""

import asyncio
import itertools
import json
import random
from collections import Counter
from time import monotonic
from urllib.parse import urlsplit

from schemas.water.site import Project
from simulators.water.host import Host
from tests.chaos.checker import Breach
from tests.chaos.traffic import PATIENT, insist

PERIOD_S = 0.5
SETTINGS = PATIENT | {"stale_after_s": 86400, "hold_s": 0}
STORED = """
SELECT site_id, count(), sum(toUnixTimestamp(time)), round(sum(value), 2) FROM water_readings
WHERE site_id IN {sites:Array(String)} GROUP BY site_id
"""
ALARMS = """
SELECT site_id, arraySort(groupArray(toString((severity, raised_at, cleared_at)))) FROM alarms
WHERE site_id IN {sites:Array(String)} AND kind = 'water_quality'
    AND ifNull(clear_reason, '') != 'revised' GROUP BY site_id
"""


class Sender:
    """On a bare socket, since an HTTP client would cost more than the ingress does."""

    def __init__(self, project, url):
        self.project, self._port, self._writer = project, urlsplit(url).port, None

    async def send(self, at_s, value):
        updates = [{"id": f"{self.project.id}_plant_turb", "dt": at_s, "v": value}]
        fields = [{"id": self.project.id, "updates": updates}]
        body = json.dumps({"id": "1", "ver": "1.0", "type": "mdata", "fields": fields})
        request = (
            f"POST /v1/messages HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n"
            f"Authorization: Bearer {self.project.token.get_secret_value()}\r\n\r\n{body}"
        )
        await insist(lambda: self._attempt(request.encode()))

    async def _attempt(self, request):
        writer, self._writer = self._writer, None
        if writer is None:
            self._reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
        try:
            writer.write(request)
            head = await self._reader.readuntil(b"\r\n\r\n")
            await self._reader.readexactly(int(head.partition(b"Content-Length:")[2].split()[0]))
        except BaseException:
            writer.close()
            raise
        self._writer = writer
        return head.startswith(b"HTTP/1.1 200")

    def close(self):
        if self._writer:
            self._writer.close()


class Crowd:
    """A project that was held up sends all that fell due meanwhile, so the rate holds."""

    def __init__(self, name, seed, start, rate, url, http):
        """`rate` is of messages a second."""
        self.entries = [
            Project(id=f"{name}x{n}", token=f"t{name}x{n}", **SETTINGS)
            for n in range(1 + round(rate * PERIOD_S))
        ]
        self._twin, *self._senders = (Sender(each, url) for each in self.entries)
        self._hosts = [Host(http, url, each) for each in self.entries]
        self._start, self._rng, self._values = int(start.timestamp()), random.Random(seed), []
        self.sent, self.seconds = 0, 0.0

    async def define(self):
        await asyncio.gather(*(insist(each.define) for each in self._hosts))

    async def play(self, calm):
        began, queues = monotonic(), [asyncio.Queue() for _ in self._senders]
        async with asyncio.TaskGroup() as group:
            for sender, due in zip(self._senders, queues, strict=True):
                group.create_task(self._send_all(sender, due))
            for n in itertools.takewhile(lambda n: n < 4 or not calm.is_set(), itertools.count()):
                self._values.append(2 if n % 120 == 2 else self._rng.randrange(10, 90) / 100)
                for due in queues:
                    due.put_nowait(n)
                await asyncio.sleep(began + PERIOD_S * (n + 1) - monotonic())
            for due in queues:
                due.put_nowait(None)
            for n, value in enumerate(self._values):
                await self._twin.send(self._start + 60 * n, value)
            self._twin.close()
        self.sent = len(self._values) * len(self._senders)
        self.seconds = self._last_at - began

    async def _send_all(self, sender, due):
        try:
            while (n := await due.get()) is not None:
                await sender.send(self._start + 60 * n, self._values[n])
                self._last_at = monotonic()
        finally:
            sender.close()

    async def check(self, live):
        sites, count = [each.id for each in self.entries], len(self._values)
        times = sum(range(self._start, self._start + 60 * count, 60))
        expected = count, times, round(sum(self._values), 2)
        stored = {name: tuple(rest) for name, *rest in await live.rows(STORED, sites=sites)}
        alarms = dict(await live.rows(ALARMS, sites=sites))
        found = Counter()
        for name in sites:
            if (row := stored.get(name, (0,))) != expected:
                found["counted twice" if row[0] > count else "lost"] += 1
            if name not in alarms or alarms[name] != alarms.get(self._twin.project.id):
                found["differs from a calm run"] += 1
        return [Breach(what, "water", f"{n} projects of the crowd") for what, n in found.items()]
