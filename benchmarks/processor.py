"""The mine processor beside Quix Streams and Kafka Streams, on the same topic.

In each round all are paused while a backlog is written, and each is then timed by itself, until its
alarms for the backlog's last events are on its topic. All must give the same gas alarms.
"""

import asyncio
import shutil
import signal
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from time import monotonic
from typing import Any

from benchmarks.measure import BENCH_OFFSET, cpu_s, paired, peak_mb, report
from benchmarks.snapshots import Fleet
from benchmarks.topics import scratch_topic
from runtime.bus import Bus, Message, open_bus
from runtime.reader import following
from schemas.catalogue import ALARMS
from schemas.events import Alarm
from schemas.mine import PROTOCOL
from schemas.record import Record
from simulators.mine.uploader import DEFINITIONS
from tests.live import Live, Node
from tests.releases.release import ROOT

HERE = Path(__file__).parent
MINES, WARM_UP, ROUNDS = 100, 2, 3
SHAPES = {"400 sensors and 100 switches": (400, 100, 15), "one sensor": (1, 0, 200)}
"""With each mine's turns in a round."""
GAS = 1.2, 1.6, 1.2, 0.4
"""The end of each round: an alarm, a power cut, its latch, and the clearing."""


class Side:
    def __init__(self, node: Node) -> None:
        self.node, self.rates, self.rates_a_core = node, list[float](), list[float]()
        self.alarms: set[str] = set()
        self._cleared, self._done = 0, asyncio.Event()

    def see_ours(self, record: Record) -> None:
        if isinstance(record, Alarm) and record.kind == "threshold" and not record.peak_only:
            level = "cleared" if record.cleared_at else record.severity
            self._see(f"{record.site_id},{record.subject},{record.changed_at},{level}")

    def see_theirs(self, message: Any) -> None:
        self._see(f"{message.key.decode()},{message.value.decode()}")

    def _see(self, alarm: str) -> None:
        self.alarms.add(alarm)
        self._cleared += alarm.endswith("cleared")
        if self._cleared == MINES:
            self._done.set()

    async def catch_up(self, readings: int) -> None:
        began, cpu = monotonic(), cpu_s(self.node.process.pid)
        self.node.process.send_signal(signal.SIGCONT)
        await asyncio.wait_for(self._done.wait(), 120)
        self.rates.append(readings / (monotonic() - began))
        self.rates_a_core.append(readings / (cpu_s(self.node.process.pid) - cpu))
        self._cleared = 0
        self._done.clear()


def peers() -> dict[str, tuple[str, ...]]:
    if not shutil.which("mvn"):
        sys.exit(
            "Kafka Streams needs Maven and a JDK. On Debian: apt-get install maven default-jdk"
        )
    jars, project = ROOT / ".tools/kafka-streams", HERE / "kafka_streams"
    if not jars.exists():
        fetch = "mvn", "-q", "dependency:copy-dependencies", f"-DoutputDirectory={jars}"
        subprocess.run(fetch, cwd=project, check=True)
    return {
        "Quix Streams": (sys.executable, "-P", str(HERE / "quix_peer.py")),
        "Kafka Streams": ("java", "-cp", f"{jars}/*", str(project / "Peer.java")),
    }


def backlog(bus: Bus, fleet: Fleet, turns: range) -> list[Message]:
    gas = dict(zip(turns[-len(GAS) :], GAS, strict=True))
    files = [(m, DEFINITIONS, fleet.definitions(m)) for m in fleet.mines if not turns[0]]
    files += [(m, *e) for t in turns for m in fleet.mines for e in fleet.files(m, t, gas.get(t))]
    return [
        bus.keyed(PROTOCOL.decoded, mine.id.encode(), value)
        for mine, name, data in files
        for value in fleet.avro(mine, name, data)
    ]


async def compare(live: Live, bus: Bus, sides: dict[str, Side], shape: str) -> None:
    sensors, switches, turns = SHAPES[shape]
    fleet = Fleet(MINES, sensors, f"p{sensors}-", troubled=True, switches=switches)
    await live.register(*fleet.mines)
    for number in range(WARM_UP + ROUNDS):
        messages = backlog(bus, fleet, range(number * turns, (number + 1) * turns))
        for side in sides.values():
            side.node.process.send_signal(signal.SIGSTOP)
        for start in range(0, len(messages), 5000):
            await bus.write(messages[start : start + 5000])
        for side in sides.values():  # Ours is first: a long pause would cost it its partitions.
            await side.catch_up(MINES * turns * (sensors + switches))
    (_, ours), *others = sides.items()
    print(f"Mines of {shape}")
    for name, peer in others:
        assert ours.alarms == peer.alarms, sorted(ours.alarms ^ peer.alarms)[:10]
        rate, theirs = paired(ours.rates[-ROUNDS:], peer.rates[-ROUNDS:])
        report(
            f"  beside {name} (the same {len(ours.alarms):,} alarms)", rate, "readings/s", theirs
        )
        rate, theirs = paired(ours.rates_a_core[-ROUNDS:], peer.rates_a_core[-ROUNDS:])
        report("    for each core", rate, "readings/s", theirs)


async def run(folder: Path) -> None:
    commands = peers()
    async with Live.servers(folder, BENCH_OFFSET, protocols="mine") as live, AsyncExitStack() as up:
        settings, enter = live.settings, up.enter_async_context
        sides = {"ours": Side(await enter(live.role("process")))}
        await enter(following(settings, [ALARMS], sides["ours"].see_ours))
        for number, (name, command) in enumerate(commands.items()):
            output = await scratch_topic(settings, f"peer{number}")
            folders = str(folder / output.name), str(ROOT / "schemas/avro")
            topics = (settings.named(each.name) for each in (PROTOCOL.decoded, output))
            side = sides[name] = Side(await enter(live.role(*folders, *topics, command=command)))
            await enter(following(settings, [output], lambda _: None, take=side.see_theirs))
        bus = await enter(open_bus(settings, [PROTOCOL.decoded]))
        for shape in SHAPES:
            await compare(live, bus, sides, shape)
        for name, side in sides.items():
            report(f"Peak memory, {name}", peak_mb(side.node.process.pid), "MB")
