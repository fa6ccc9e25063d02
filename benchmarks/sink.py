"""The ClickHouse sink beside a direct bulk insert of the same Avro bytes, with no Kafka.

Both fill the same tables with the same settings, in a database each, with merges stopped so that
neither pays for the other's. The sink is paused while its backlog is written.
"""

import asyncio
import json
import signal
from pathlib import Path
from time import monotonic
from typing import Any

from benchmarks.measure import BENCH_OFFSET, paired, peak_mb, report
from benchmarks.snapshots import Fleet
from runtime.bus import Bus, open_bus
from schemas.mine import PROTOCOL
from schemas.mine.events import Snapshot
from schemas.serde import published
from simulators.mine.uploader import ANALOG
from sinks.clickhouse.client import connect
from sinks.clickhouse.container import container
from sinks.clickhouse.migrate import migrate
from sinks.clickhouse.role import BATCH_BYTES
from sinks.clickhouse.writer import INSERT_SETTINGS
from tests.live import Live, Node

MINES, ROUNDS = 100, 3
SHAPES = {500: 30, 10: 1000}
"""Readings in an event, and each mine's events in a round."""


def direct(client: Any, values: list[bytes]) -> float:
    """Seconds, for containers that are ready beforehand."""
    schema, size = json.dumps(published()[Snapshot.schema_id]), BATCH_BYTES // len(values[0])
    blocks = [container(schema, values[at : at + size]) for at in range(0, len(values), size)]
    began = monotonic()
    for block in blocks:
        client.raw_insert(f"direct.in_{Snapshot.schema_id}", None, block, INSERT_SETTINGS, "Avro")
    return monotonic() - began


async def through_kafka(live: Live, bus: Bus, sink: Node, values: list[bytes], rows: int) -> float:
    count = "SELECT count() FROM t_mine_readings"
    topic, ((before,),) = live.settings.named(PROTOCOL.decoded.name), await live.rows(count)
    sink.process.send_signal(signal.SIGSTOP)
    for start in range(0, len(values), 2000):
        await bus.write((topic, n % 2, None, v) for n, v in enumerate(values[start : start + 2000]))
    began = monotonic()
    sink.process.send_signal(signal.SIGCONT)
    await live.until(count, [(before + rows,)])
    return monotonic() - began


async def run(folder: Path) -> None:
    async with Live.servers(folder, BENCH_OFFSET, protocols="mine") as live:
        other = live.settings.model_copy(update={"clickhouse_database": "direct"})
        migrate(client := connect(other, database=False), other)
        client.command("SYSTEM STOP MERGES")
        async with (
            live.role("sink", "clickhouse") as sink,
            open_bus(live.settings, [PROTOCOL.decoded]) as bus,
        ):
            for points, turns in SHAPES.items():
                fleet, rows = Fleet(MINES, points, f"p{points}-"), MINES * points * turns
                files = ((m, fleet.snapshot(m, turn)) for turn in range(turns) for m in fleet.mines)
                values = [fleet.avro(mine, ANALOG, data)[0] for mine, data in files]
                ours, theirs = [], []
                for _ in range(ROUNDS):
                    theirs.append(rows / await asyncio.to_thread(direct, client, values))
                    ours.append(rows / await through_kafka(live, bus, sink, values, rows))
                rate, peer = paired(ours, theirs)
                report(f"Readings in an event: {points}", rate, "rows/s", peer)
            report("  peak memory", peak_mb(sink.process.pid), "MB")
