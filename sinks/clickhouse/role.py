"""The `sink clickhouse` role. It commits offsets only after the insert."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from time import monotonic
from typing import Any

from runtime import kafka, metrics
from runtime.clock import now_ms
from runtime.clock_check import check_clock
from runtime.epochs import restart_when_paused
from runtime.group import Member, join
from runtime.heartbeats import beat_alone
from runtime.logs import log
from runtime.service import Service, cancel
from runtime.settings import Settings, protocols_in_use
from schemas.catalogue import topics
from schemas.events import Tick
from sinks.clickhouse.client import ClickHouseError, cause_of, wait_for
from sinks.clickhouse.cluster import UngrantedError, replicas_of
from sinks.clickhouse.incidents import count_incidents
from sinks.clickhouse.journal import Journal, Made
from sinks.clickhouse.migrate import pending
from sinks.clickhouse.pace import Pace
from sinks.clickhouse.writer import Writer

BATCH_BYTES = 16 << 20
BATCH_MESSAGES = 50_000
TICK = b"\0" + Tick.schema_id.to_bytes(4)


class Sink:
    def __init__(
        self,
        service: Service,
        member: Member,
        writer: Writer,
        journal: Journal | None = None,
        pace: Pace | None = None,
    ) -> None:
        self._journal = journal
        self.healthy = True
        self._pace = pace or Pace(service.settings.sink_inserts_per_s, 1)
        self._service, self._member, self._writer = service, member, writer
        self._watchdog = service.watchdog("inserts")

    async def run(self) -> None:
        """Gathers the next batch while the last one is inserted."""
        inserting: asyncio.Task[None] | None = None
        while not self._service.stopping.is_set():
            messages, last, full = await self._gather()
            if inserting:
                await inserting
            inserting = asyncio.create_task(self._store(messages, last, full)) if messages else None
            self._watchdog.beat()
        if inserting:
            await inserting

    async def _gather(self) -> tuple[list[Any], dict[Any, Any], bool]:
        """The messages, each partition's last, and whether the batch is full."""
        messages: list[Any] = []
        last: dict[Any, Any] = {}
        size, wait_s = 0, self._service.settings.sink_batch_s
        until, overdue = monotonic() + wait_s, now_ms() - 2000 * wait_s
        # Ticks make no row, and only the journal waits for them.
        only_ticks, idle_until = True, monotonic() + self._service.settings.checkpoint_s / 2
        while size < BATCH_BYTES and len(messages) < BATCH_MESSAGES:
            # The end of a backlog has waited long enough.
            late = messages and messages[0].timestamp < overdue and self._member.caught_up(last)
            due = max(until, idle_until) if only_ticks else 0 if late else until
            left_s = max(due, self._pace.next_at) - monotonic()
            if left_s <= 0 or self._service.stopping.is_set():
                return messages, last, False
            self._watchdog.beat()
            for place, fetched in (await self._member.fetch(min(left_s, 1))).items():
                messages += fetched
                size += sum([each.serialized_value_size for each in fetched])
                last[place] = fetched[-1]
                only_ticks = only_ticks and all(map(_is_tick, fetched))
        return messages, last, True

    async def _store(self, messages: list[Any], last: dict[Any, Any], full: bool) -> None:
        rows = self._journal.with_copies(messages) if self._journal else messages
        with self._watchdog.waiting():
            while True:
                began, before = monotonic(), self._writer.inserts
                try:
                    inserted, rejected = await asyncio.to_thread(self._writer.write, rows)
                    break
                except ClickHouseError as error:
                    self.healthy = False
                    log.warning("an insert failed, and will be retried", error=cause_of(error))
                    await asyncio.sleep(1)
            self.healthy = True
            if not full:  # Or a backlog would never drain.
                owned = len(self._member.assignment())
                self._pace.spend(self._writer.inserts - before, began, owned)
            await self._member.commit(last)
        inserted -= sum([isinstance(each, Made) for each in rows])
        metrics.STORED.labels("inserted").inc(inserted)
        metrics.STORED.labels("rejected").inc(rejected)
        if inserted:
            oldest = min([each.timestamp for each in messages])
            metrics.TO_TABLE_SECONDS.observe((now_ms() - oldest) / 1000)


def _is_tick(message: Any) -> bool:
    return bool(message.value and message.value.startswith(TICK))


async def _migrated(settings: Settings) -> Writer:
    client = await wait_for(settings)
    attempts = 0
    while True:
        try:
            if cluster := settings.clickhouse_cluster:
                with suppress(UngrantedError):  # The writer warns of that.
                    await asyncio.to_thread(replicas_of, client, cluster)
            due = await asyncio.to_thread(pending, client, settings.clickhouse_database)
            if not due:
                return await asyncio.to_thread(Writer, client, cluster)
            problem = f"migrations {', '.join(due)} are not applied"
        except ClickHouseError as error:
            problem = cause_of(error)
        if attempts % 40 == 39:
            log.warning("waiting for `fieldstream migrate`", problem=problem)
        attempts += 1
        await asyncio.sleep(0.25)


@asynccontextmanager
async def _running(service: Service, sink: Sink) -> AsyncIterator[None]:
    """On SIGTERM the batch in hand is inserted and committed."""
    task = asyncio.create_task(sink.run())
    task.add_done_callback(service.ended)
    try:
        yield
    finally:
        await asyncio.wait([task], timeout=10)
        await cancel(task)


async def start(service: Service) -> None:
    settings = service.settings
    metrics.from_zero(metrics.STORED, ("inserted", "rejected"))
    epoch = await restart_when_paused(service, fills_tables=True)
    writer = await _migrated(settings)
    stored = [each for each in topics(protocols_in_use(settings)) if each.stored or each.journal]
    # Rows wait for their batch anyway, so a few large fetches serve better than many small ones.
    wait_ms = min(250, round(settings.sink_batch_s * 500))
    options = {"fetch_min_bytes": 1 << 20, "fetch_max_wait_ms": wait_ms, "fetch_max_bytes": 4 << 20}
    member = await service.enter(join(settings, "sink.clickhouse", stored, needs="all", **options))
    await check_clock(service)
    service.spawn(count_incidents(settings))
    service.spawn(beat_alone(settings, "sink.clickhouse", member.progress))
    counts = await kafka.partition_counts(settings, [settings.named(each.name) for each in stored])
    pace = Pace(settings.sink_inserts_per_s, sum(counts.values()))
    sink = Sink(service, member, writer, Journal(settings, stored, epoch.install), pace)
    service.needs("ClickHouse", lambda: sink.healthy)
    await service.enter(_running(service, sink))
