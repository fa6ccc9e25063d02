"""The mine processor beside Quix Streams: the same rule, on the same topic.

In each round both are paused while a backlog is written, and each is then timed by itself, until
its alarms for the backlog's last events are on its topic.
"""

import asyncio
import signal
import sys
from pathlib import Path
from time import monotonic

from benchmarks.measure import BENCH_OFFSET, paired, peak_mb, report
from benchmarks.snapshots import Fleet
from runtime.bus import Bus, Message, open_bus
from runtime.kafka import partition_of
from runtime.reader import following
from schemas.catalogue import ALARMS
from schemas.events import Alarm
from schemas.mine import PROTOCOL
from schemas.record import Record
from simulators.mine.uploader import ANALOG, DEFINITIONS
from tests.live import Live, Node

QUIX = (sys.executable, "-P", str(Path(__file__).with_name("quix_peer.py")))
MINES, ROUNDS = 100, 5
SHAPES = {500: 20, 1: 600}
"""Readings in an event, and each mine's events in a round."""


class Side:
    def __init__(self, node: Node) -> None:
        self.node, self.rates = node, list[float]()
        self._alarms, self._done = 0, asyncio.Event()

    def see(self, record: Record) -> None:
        if isinstance(record, Alarm) and (record.kind, record.change) == ("threshold", "raised"):
            self._alarms += 1
            if self._alarms % MINES == 0:
                self._done.set()

    async def catch_up(self, events: int) -> None:
        self._done.clear()
        began = monotonic()
        self.node.process.send_signal(signal.SIGCONT)
        await asyncio.wait_for(self._done.wait(), 120)
        self.rates.append(events / (monotonic() - began))


def backlog(bus: Bus, fleet: Fleet, turns: range) -> list[Message]:
    topic, count = bus.settings.named(PROTOCOL.decoded.name), bus.partitions(PROTOCOL.decoded)
    files = [(m, DEFINITIONS, fleet.definitions(m)) for m in fleet.mines if not turns[0]]
    files += [(m, ANALOG, fleet.snapshot(m, t, t == turns[-1])) for t in turns for m in fleet.mines]
    return [
        (topic, partition_of(key := mine.id.encode(), count), key, value)
        for mine, name, data in files
        for value in fleet.avro(mine, name, data)
    ]


async def compare(live: Live, bus: Bus, sides: list[Side], points: int, turns: int) -> None:
    fleet = Fleet(MINES, points, f"p{points}-")
    await live.register(*fleet.mines)
    for number in range(1 + ROUNDS):
        messages = backlog(bus, fleet, range(number * turns, (number + 1) * turns))
        for side in sides:
            side.node.process.send_signal(signal.SIGSTOP)
        for start in range(0, len(messages), 5000):
            await bus.write(messages[start : start + 5000])
        for side in sides:  # Ours is first, since a long pause would cost it its partitions.
            await side.catch_up(MINES * turns)
    rate, peer = paired(*(side.rates[-ROUNDS:] for side in sides))
    report(f"Readings in an event: {points}", rate, "events/s", peer)


async def run(folder: Path) -> None:
    async with Live.servers(folder, BENCH_OFFSET, protocols="mine") as live:
        named = live.settings.named
        arguments = str(folder / "quix"), named(PROTOCOL.decoded.name), named(PROTOCOL.raw.name)
        async with (
            live.role("process") as faust,
            live.role(*arguments, command=QUIX) as quix,
            open_bus(live.settings, [PROTOCOL.decoded]) as bus,
            following(live.settings, [ALARMS], (ours := Side(faust)).see),
            following(live.settings, [PROTOCOL.raw], (theirs := Side(quix)).see),
        ):
            for points, turns in SHAPES.items():
                await compare(live, bus, [ours, theirs], points, turns)
            report("  peak memory", peak_mb(faust.process.pid), "MB", peak_mb(quix.process.pid))
