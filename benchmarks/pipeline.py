"""`fieldstream up` with a fleet of mines that upload to it."""

import asyncio
import gc
import itertools
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from benchmarks import against
from benchmarks.ftp_load import Line
from benchmarks.measure import BENCH_OFFSET, cpu_s, metric
from benchmarks.snapshots import Fleet
from simulators.mine.uploader import DEFINITIONS
from tests.live import COMMAND, Live, eventually, get

AT_ONCE = 64
"""Uploads under way for each worker. With few, the cores stand idle while the disk syncs."""


class Round(NamedTuple):
    rate: float
    """Readings a second."""
    costs_ns: dict[str, float]
    """Each process's CPU for a reading."""

    @property
    def cost_ns(self) -> float:
        return sum(self.costs_ns.values())

    def copies(self, role: str) -> list[float]:
        """The cost of each of the role's copies."""
        return [ns for name, ns in self.costs_ns.items() if name.startswith(role)]


class Pipeline:
    def __init__(self, live: Live, fleet: Fleet, workers: int = 1) -> None:
        self.live, self.fleet, self.workers = live, fleet, workers
        self.lines = [Line(live.endpoints["mine"], each) for each in fleet.mines]
        self.turns = [itertools.count() for _ in fleet.mines]
        self.readings = 0
        self.pids = {name: each["pid"] for name, each in live.processes().items()}
        self.ops = {name: each["ops"] for name, each in live.processes().items()}

    async def upload(self, n: int) -> list[float]:
        """A turn's files. Returns when each one's 226 came."""
        heard = []
        for name, data in self.fleet.files(self.lines[n].mine, next(self.turns[n])):
            reply = await self.lines[n].upload(name, data)
            assert reply.startswith(b"226"), reply
            heard.append(monotonic())
        self.readings += len(self.fleet.points) + len(self.fleet.switches)
        return heard

    async def begin(self) -> None:
        async def mine(n: int) -> None:
            async with few:
                await self.lines[n].upload(DEFINITIONS, self.fleet.definitions(self.lines[n].mine))
                await self.upload(n)

        few = asyncio.Semaphore(AT_ONCE)
        await asyncio.gather(*map(mine, range(len(self.lines))))
        await self.drained()
        await self.live.until("SELECT count() FROM t_mine_state_changes", [(self.readings,)], 300)

    async def drained(self) -> None:
        """Until ClickHouse has every reading, and the processors have applied every event."""
        await self.live.until("SELECT count() FROM t_mine_readings", [(self.readings,)], 300)
        lag = 'fieldstream_lag_messages{consumer="process.mine"}'
        for port in (port for name, port in self.ops.items() if name.startswith("process")):
            assert lag in (await get(f"http://127.0.0.1:{port}/metrics"))[1]
            await eventually(lambda: metric(port, lag), lambda n: n < 5, 300)  # noqa: B023

    async def flat_out(self, seconds: float) -> Round:
        """The time runs until the last reading is in ClickHouse and has been judged."""
        before, began = self.readings, monotonic()
        cpu = {name: cpu_s(pid) for name, pid in self.pids.items()}

        async def uploader(mines: range) -> None:
            for n in itertools.cycle(mines):
                if monotonic() - began > seconds:
                    return
                await self.upload(n)

        count = len(self.lines)
        step = min(count, AT_ONCE * self.workers)
        await asyncio.gather(*(uploader(range(k, count, step)) for k in range(step)))
        await self.drained()
        done, took = self.readings - before, monotonic() - began
        # Its merges count as its CPU, and must not slow another pipeline's turn.
        await self.live.until("SELECT count() FROM system.merges", [(0,)], 300)
        costs = {name: 1e9 * (cpu_s(pid) - cpu[name]) / done for name, pid in self.pids.items()}
        return Round(done / took, costs)

    async def paced(self, period_s: float, turns: int) -> list[float]:
        """Each file's wait for its 226."""
        waits, began = [], monotonic()

        async def mine(n: int) -> None:
            for turn in range(turns):
                due = began + period_s * (turn + n / len(self.lines))
                await asyncio.sleep(due - monotonic())
                times = await self.upload(n)
                waits.extend(b - a for a, b in itertools.pairwise([due, *times]))

        await asyncio.gather(*map(mine, range(len(self.lines))))
        return waits


@asynccontextmanager
async def pipeline(
    folder: Path,
    fleet: Fleet,
    offset: int = BENCH_OFFSET,
    command: against.Command = COMMAND,
    workers: int = 1,
) -> AsyncIterator[Pipeline]:
    options = ["--workers", str(workers)] * (workers > 1)
    given = against.SETTINGS | {"protocols": "mine", "kafka_partitions": max(2, workers)}
    with Live.up(folder, offset, command, options, **given) as live:
        await against.register(live, command, *fleet.mines)
        running = Pipeline(live, fleet, workers)
        try:
            await running.begin()
            gc.freeze()  # A long pause of the load's own would count as latency.
            yield running
        finally:
            for each in running.lines:
                each.close()
