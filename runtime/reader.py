"""Reading topics with no consumer group, as every node reads the registry and the commands."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from functools import partial
from itertools import chain
from time import monotonic
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError, TopicAuthorizationFailedError

from runtime import kafka
from runtime.aiokafka_private import set_fetch_wait
from runtime.logs import log
from runtime.service import cancel
from runtime.settings import Settings
from schemas.record import Record
from schemas.serde import UndecodableError, decode
from schemas.topic import Topic

BUSY_WAIT_MS, IDLE_WAIT_MS = 400, 4000
"""How long a broker may hold a fetch. One that is made while a partition still has messages in
hand leaves that partition out, so only an idle follower's may be held for long."""
IDLE_AFTER_MS = 2000
YIELD_AFTER_S = 0.003


@asynccontextmanager
async def open_consumer(
    settings: Settings, partitions: Iterable[Any], **options: Any
) -> AsyncIterator[Any]:
    defaults = {"auto_offset_reset": "earliest", "isolation_level": "read_committed"}
    consumer = await kafka.connect(
        settings, AIOKafkaConsumer, enable_auto_commit=False, **defaults | options
    )
    try:
        consumer.assign(list(partitions))
        yield consumer
    finally:
        await kafka.close(consumer)


async def partitions_of(settings: Settings, topics: Iterable[Topic]) -> list[Any]:
    counts = await kafka.partition_counts(settings, [settings.named(each.name) for each in topics])
    return [TopicPartition(name, n) for name, count in counts.items() for n in range(count)]


async def read_until(consumer: Any, partition: Any, end: int) -> AsyncIterator[list[Any]]:
    """The messages below `end`. Retention, compaction and transactions leave real gaps."""
    while await consumer.position(partition) < end:
        fetched = await consumer.getmany(partition, timeout_ms=100)
        yield [each for each in fetched.get(partition, ()) if each.offset < end]


class Follower:
    """Hands each record of some topics to `apply`, for as long as it is open.

    `take`, if given, gets each Kafka message instead, tombstones too.
    """

    def __init__(
        self,
        consumer: Any,
        partitions: list[Any],
        apply: Callable[[Record], None],
        take: Callable[[Any], None] | None = None,
        asker: Any = None,
    ):
        """`asker` is a consumer for questions, which would wait behind the other's fetch."""
        self._consumer, self._partitions, self._apply = consumer, partitions, apply
        self._take_message, self._asker = take, asker or consumer
        self._applying = asyncio.Lock()

    async def synced(self) -> None:
        """Returns once all that was written before the call has been applied."""
        ends = await self._ask(lambda: self._asker.end_offsets(self._partitions))
        for each, end in ends.items():
            while await self._ask(partial(self._consumer.position, each)) < end:
                await asyncio.sleep(0.005)
        async with self._applying:  # It is taken in the same step that moves the position.
            pass

    async def _ask(self, question: Callable[[], Any]) -> Any:
        while True:
            try:
                with kafka.own_cancellations():
                    return await question()
            except TopicAuthorizationFailedError as error:
                raise kafka.acl_refusal(error) from None
            except KafkaError as error:
                log.warning("a read from Kafka failed", error=repr(error))
                await asyncio.sleep(1)

    async def _skip_to(self, since: int | None) -> None:
        """Also to the beginning: left to find that itself, the consumer would go on asking a
        broker that is no longer the leader, until its metadata expired."""
        if since is None:
            firsts = await self._ask(lambda: self._asker.beginning_offsets(self._partitions))
            for each, first in firsts.items():
                self._consumer.seek(each, first)
            return
        ends = await self._ask(lambda: self._asker.end_offsets(self._partitions))
        times = dict.fromkeys(self._partitions, since)
        for each, found in (await self._ask(lambda: self._asker.offsets_for_times(times))).items():
            self._consumer.seek(each, found.offset if found else ends[each])

    async def _run(self) -> None:
        while True:
            fetched = await self._ask(lambda: self._consumer.getmany(timeout_ms=IDLE_AFTER_MS))
            set_fetch_wait(self._consumer, BUSY_WAIT_MS if fetched else IDLE_WAIT_MS)
            if fetched:
                async with self._applying:
                    await self._take_all(chain.from_iterable(fetched.values()))

    async def _take_all(self, messages: Iterable[Any]) -> None:
        """A large import must not keep devices waiting."""
        began = monotonic()
        for message in messages:
            self._take(message)
            if monotonic() - began > YIELD_AFTER_S:
                await asyncio.sleep(0)
                began = monotonic()

    def _take(self, message: Any) -> None:
        try:
            if self._take_message:
                self._take_message(message)
            elif message.value is not None:
                self._apply(decode(message.value))
        except UndecodableError as error:
            log.warning("skipped a record", topic=message.topic, error=str(error))
        except Exception:
            log.exception("failed on a record", topic=message.topic, offset=message.offset)


@asynccontextmanager
async def following(
    settings: Settings,
    topics: Iterable[Topic],
    apply: Callable[[Record], None],
    since: int | None = None,
    take: Callable[[Any], None] | None = None,
) -> AsyncIterator[Follower]:
    """Enters once the topics have been read to their end, from the start or from a time."""
    partitions = await partitions_of(settings, topics)
    async with (
        open_consumer(settings, []) as asker,
        open_consumer(settings, partitions, fetch_max_wait_ms=BUSY_WAIT_MS) as consumer,
    ):
        follower = Follower(consumer, partitions, apply, take, asker)
        await follower._skip_to(since)
        reading = asyncio.create_task(follower._run())
        syncing = asyncio.create_task(follower.synced())
        try:
            done, _ = await asyncio.wait([reading, syncing], return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
            yield follower
        finally:
            await cancel(syncing)
            await cancel(reading)
