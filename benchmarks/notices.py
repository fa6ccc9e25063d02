"""From a gas reading's 226 to its notice, at 12,500 readings/s; and a storm of 5,000 alarms."""

import asyncio
import os
import time
from contextlib import AsyncExitStack
from datetime import datetime
from pathlib import Path

from benchmarks.measure import peak_mb, percentile, report
from benchmarks.pipeline import Pipeline, pipeline
from benchmarks.snapshots import Fleet
from schemas.mine.site import Mine
from schemas.routes import AlarmRoute
from simulators.mine import uploader
from simulators.mine.uploader import ANALOG, DEFINITIONS, Uploader
from simulators.robots import RATES, Robot, robot
from tests.live import eventually

SCALE = float(os.environ.get("BENCH_SCALE", 1))
"""Below 1 for a quick check, whose figures mean nothing."""
MINES, POINTS, PERIOD_S, TURNS = round(500 * SCALE), 500, 20, 3
GAS_MINES, ROBOTS = round(200 * SCALE), 25
"""Each robot gets 8 critical alarms in the minute, so that its rate delays none."""
STORM_MINES, STORM_POINTS, STORM_S, STORM_CRITICALS = round(100 * SCALE), 50, 60, 5


class Gassy:
    """A mine whose readings are of the present moment, so that its alarms are live."""

    def __init__(self, running: Pipeline, name: str, points: int = 1) -> None:
        self.mine = Mine(id=name, name=name, user=name, password="x")
        self._pc = Uploader(running.live.endpoints["mine"], self.mine)
        self._points = [(n // 16 + 1, n % 16 + 1) for n in range(points)]

    async def define(self) -> None:
        rows = (uploader.methane_sensor(self.mine.id, each, "工作面") for each in self._points)
        await self._pc.upload(DEFINITIONS, uploader.file_of(rows))

    async def read(self, value: float, after_s: float) -> float:
        """When the mine heard its 226."""
        await asyncio.sleep(after_s)
        now, name = datetime.now(self.mine.zone), self.mine.id
        rows = (uploader.analog(name, each, "工作面", value, 3, now) for each in self._points)
        await self._pc.upload(ANALOG, uploader.file_of(rows))
        return time.time()

    async def told_at(self, group: Robot) -> float:
        def times() -> list[float]:
            heard = zip(group.times, group.texts, strict=True)
            return [at for at, text in heard if self.mine.name in text]

        return (await eventually(times, timeout=120))[0]


async def _enrol(running: Pipeline, mines: list[Gassy], routes: dict[str, tuple]) -> None:
    """`routes` has each channel's robot and mines."""
    entries = [each.mine for each in mines]
    for name, (group, covered) in routes.items():
        sites = [each.mine.id for each in covered]
        entries += group.channel(name), AlarmRoute(id=name, to=name, sites=sites)
    await running.live.register(*entries)
    await asyncio.sleep(1)
    for each in mines:
        await each.define()


async def _latency(running: Pipeline, exits: AsyncExitStack) -> None:
    mines = [Gassy(running, f"gas{n:04}") for n in range(GAS_MINES)]
    groups = [await exits.enter_async_context(robot()) for _ in range(min(ROBOTS, GAS_MINES))]
    routes = {f"duty{n}": (each, mines[n :: len(groups)]) for n, each in enumerate(groups)}
    await _enrol(running, mines, routes)
    gap_s = (PERIOD_S * TURNS - 5) / len(mines)
    _, *heard = await asyncio.gather(
        running.paced(PERIOD_S, TURNS),
        *(each.read(2.4, 2 + n * gap_s) for n, each in enumerate(mines)),
    )
    delays = [
        await each.told_at(groups[n % len(groups)]) - heard[n] for n, each in enumerate(mines)
    ]
    rate = MINES * POINTS // PERIOD_S
    report(f"At {rate:,} readings/s: p99 from 226 to the notice", 1000 * percentile(delays), "ms")
    report(f"  the median of {len(delays)}", 1000 * percentile(delays, 0.5), "ms")


async def _storm(running: Pipeline, exits: AsyncExitStack) -> None:
    many = [Gassy(running, f"storm{n:04}", STORM_POINTS) for n in range(STORM_MINES)]
    critical = [Gassy(running, f"critical{n}") for n in range(STORM_CRITICALS)]
    groups = {maker: await exits.enter_async_context(robot(maker)) for maker in RATES}
    await _enrol(running, many + critical, {n: (e, many + critical) for n, e in groups.items()})
    heard = await asyncio.gather(
        *(e.read(2.4, (n + 0.5) * STORM_S / len(critical)) for n, e in enumerate(critical)),
        *(e.read(1.2, n * STORM_S / len(many)) for n, e in enumerate(many)),
    )
    count = STORM_MINES * STORM_POINTS + STORM_CRITICALS
    told = "SELECT uniqExactArray(group_ids) FROM notices WHERE result = 'sent' AND channel = "
    for maker, group in groups.items():
        await running.live.until(f"{told}'{maker}'", [(count,)], 180)
        slowest = max([await e.told_at(group) - heard[n] for n, e in enumerate(critical)])
        busiest = max(sum(0 <= b - a < 60 for b in group.times) for a in group.times)
        report(f"{count:,} alarms in a minute, {maker}: the slowest critical one", slowest, "s")
        report(f"  messages in its busiest minute, of {RATES[maker][60]} allowed", busiest)
        report("  messages that it refused", len(group.refusals))


async def run(folder: Path) -> None:
    async with pipeline(folder, Fleet(MINES, POINTS)) as running, AsyncExitStack() as exits:
        await _latency(running, exits)
        await _storm(running, exits)
        report("The notice sink's peak memory", peak_mb(running.pids["sink-notices"]), "MB")
