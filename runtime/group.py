"""A member of a consumer group, for the sinks. It commits only when told to."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from contextlib import asynccontextmanager
from typing import Any, Literal

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener
from aiokafka.errors import (
    GroupAuthorizationFailedError,
    KafkaError,
    TopicAuthorizationFailedError,
    UnknownError,
)
from aiokafka.structs import OffsetAndMetadata

from runtime import kafka, metrics
from runtime.clock import now_ms
from runtime.gaps import GapCheck
from runtime.logs import log
from runtime.rejoining import Rejoining
from runtime.settings import Settings
from schemas.topic import Topic

Fetched = dict[Any, list[Any]]


class Rebalances(ConsumerRebalanceListener):  # type: ignore[misc]
    """For a member with state of its own, which it must put down before its partitions move."""

    def __init__(self, put_down: Callable[[], Awaitable[None]]) -> None:
        self.generation = 0
        self._put_down, self._assigned = put_down, asyncio.Event()

    async def on_partitions_revoked(self, revoked: Any) -> None:
        self.generation += 1
        self._assigned.clear()
        await self._put_down()

    async def on_partitions_assigned(self, assigned: Any) -> None:
        self.generation += 1
        self._assigned.set()

    @property
    def is_settled(self) -> bool:
        return self._assigned.is_set()

    async def settled(self) -> int:
        """The generation, once no rebalance is under way."""
        while not self.is_settled:
            await self._assigned.wait()
        return self.generation


class Member:
    def __init__(self, consumer: Any, name: str, gaps: GapCheck | None = None) -> None:
        self._consumer, self._gaps, self._rejoining = consumer, gaps, Rejoining()
        self._lag_messages = metrics.LAG_MESSAGES.labels(name)
        self._lag_seconds = metrics.LAG_SECONDS.labels(name)
        self._unfinished: dict[Any, tuple[int, int]] = {}
        """For each partition, the first offset that is fetched but not done, and its time."""
        self._backlog: dict[Any, int] = {}
        """For each partition whose last fetch did not reach its end, the time that it did reach."""
        self._owed: dict[Any, Any] = {}
        """Offsets whose commit failed. A quiet topic would otherwise show lag for ever."""
        self._lag_messages.set_function(self._messages_behind)
        self._lag_seconds.set_function(self._seconds_behind)

    def assignment(self) -> frozenset[Any]:
        return frozenset(self._consumer.assignment())

    def partitions(self, topic: str) -> int:
        return len(self._consumer.partitions_for_topic(topic) or ())

    async def fetch(self, timeout_s: float) -> Fetched:
        try:
            fetched: Fetched = await self._consumer.getmany(timeout_ms=max(1, timeout_s * 1000))
        except (GroupAuthorizationFailedError, TopicAuthorizationFailedError) as error:
            raise kafka.acl_refusal(error) from None
        except KafkaError as error:
            if type(error) in (KafkaError, UnknownError):  # One that aiokafka has no name for.
                self._rejoining.after(self._consumer, error)
            else:
                log.warning("a read from Kafka failed", error=repr(error))
            await asyncio.sleep(1)
            return {}
        if self._gaps:
            await self._gaps.check(fetched)
        if not fetched:
            self._backlog.clear()
        for place, messages in fetched.items():
            self._unfinished.setdefault(place, (messages[0].offset, messages[0].timestamp))
            self._backlog.pop(place, None)
            # The marker that ends a transaction takes an offset too.
            if (self._highwater(place) or 0) > messages[-1].offset + 2:
                self._backlog[place] = messages[-1].timestamp
        return fetched

    async def commit(self, last: Mapping[Any, Any]) -> None:
        """Marks each partition done up to its `last` message. If that fails, it is tried again."""
        for place, message in last.items():
            if self._unfinished.get(place, (0, 0))[0] <= message.offset:
                self._unfinished.pop(place, None)
        owned = self.assignment()
        # The time says from when to refill, should the messages after it ever expire unread.
        done = self._owed | {
            place: OffsetAndMetadata(each.offset + 1, str(each.timestamp))
            for place, each in last.items()
        }
        self._owed = offsets = {place: offset for place, offset in done.items() if place in owned}
        try:
            if offsets:
                with kafka.own_cancellations():
                    await asyncio.wait_for(self._consumer.commit(offsets), 5)
            self._owed = {}
        except (KafkaError, TimeoutError) as error:
            log.info("offsets were not committed", error=repr(error))

    def still_at(self, place: Any, message: Any) -> None:
        """Says that a fetched message is the first that is not done, so that it counts as lag."""
        self._unfinished[place] = message.offset, message.timestamp

    def caught_up(self, last: Mapping[Any, Any]) -> bool:
        """Whether each of these messages was the newest of its partition when it was fetched."""
        owned, end_of = self.assignment(), self._consumer.highwater
        return all(p in owned and (end_of(p) or 0) <= each.offset + 1 for p, each in last.items())

    def progress(self) -> dict[int, int]:
        """For each number of a partition that it owns, the time up to which it is done."""
        found, now = dict[int, int](), now_ms()
        for place in self.assignment():
            at = min(self._unfinished.get(place, (0, now))[1], self._backlog.get(place, now))
            found[place.partition] = min(at, found.get(place.partition, at))
        return found

    def _highwater(self, place: Any) -> int | None:
        return self._consumer.highwater(place) if place in self.assignment() else None

    def _behind(self) -> list[tuple[int, int]]:
        owned = self.assignment()
        return [
            ((self._consumer.highwater(place) or offset) - offset, at)
            for place, (offset, at) in self._unfinished.items()
            if place in owned
        ]

    def _messages_behind(self) -> float:
        return sum(count for count, _ in self._behind())

    def _seconds_behind(self) -> float:
        return max((max(0, now_ms() - at) / 1000 for _, at in self._behind()), default=0)


@asynccontextmanager
async def join(
    settings: Settings,
    name: str,
    topics: Iterable[Topic],
    *,
    needs: Literal["all", "from joining", "none"] = "from joining",
    **options: Any,
) -> AsyncIterator[Member]:
    """Joins the group `<prefix>.<name>`, once the topics exist.

    If messages that it `needs` expire unread, that is published as an incident. The options are
    aiokafka's, and `listener`, such as `Rebalances`.
    """
    topics, listener = list(topics), options.pop("listener", None)
    names = await kafka.partition_counts(settings, [settings.named(each.name) for each in topics])
    # Kafka gives a member that is back within its session its old partitions, even if it now reads
    # other topics. So with other topics it is another member.
    instance_id = f"{settings.node_id}-{zlib.crc32(' '.join(sorted(names)).encode()):08x}"

    def subscribed(**given: Any) -> Any:
        if listener is None:
            return AIOKafkaConsumer(*names, **given)
        made = AIOKafkaConsumer(**given)
        made.subscribe(list(names), listener=listener)
        return made

    consumer = await kafka.connect(
        settings,
        subscribed,
        **{
            "group_id": settings.named(name),
            "group_instance_id": instance_id,
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "isolation_level": "read_committed",
            "metadata_max_age_ms": kafka.GROUP_METADATA_MS,
            "session_timeout_ms": 6000,
            "heartbeat_interval_ms": 1000,
            "rebalance_timeout_ms": 12_000,
        }
        | options,
    )
    expiring = {settings.named(each.name) for each in topics if each.retention_days}
    gaps = GapCheck(settings, name, consumer, expiring, from_start=needs == "all")
    try:
        yield Member(consumer, name, None if needs == "none" else gaps)
    finally:
        await kafka.close(consumer)
