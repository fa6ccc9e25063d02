"""Faust's Kafka transport, handing agents a partition's whole fetch as one message.

Faust costs far more for each message than a rule does, and the harness keeps its own offsets.
Faust also ends at any error from Kafka, even a connection lost at its start. Here it retries.

Every use of Faust's private names is here. tests/test_private_names.py fails if one moves.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from typing import Any

import faust
from aiokafka.errors import GroupAuthorizationFailedError, KafkaError, TopicAuthorizationFailedError
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka

from runtime import aiokafka_private, kafka
from runtime.errors import UnavailableError
from runtime.logs import log
from runtime.rejoining import Rejoining

BUSY_RECORDS, GATHER_S = 6, 0.04
"""A fetch costs as much as a large event does, so on a busy topic the next one is left to fill."""


class ConsumerThread(aiokafka.AIOKafkaConsumerThread):  # type: ignore[misc]
    async def on_start(self) -> None:
        while True:
            try:
                with kafka.own_cancellations():
                    await super().on_start()
                # As in `kafka.connect`.
                if aiokafka_private.connections(self._consumer).cluster.brokers():
                    return
            except (KafkaError, OSError) as error:
                log.warning("waiting for Kafka", error=repr(error))
            await kafka.close(self._consumer)
            await asyncio.sleep(1)


class Consumer(aiokafka.Consumer):  # type: ignore[misc]
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.rejoining = Rejoining()

    def _new_consumer_thread(self) -> ConsumerThread:
        return ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    async def perform_seek(self) -> None:
        """A new assignment begins at its committed offsets anyway, and Faust's asking for them
        fails if the group rebalances meanwhile."""

    async def getmany(self, timeout: float) -> AsyncIterator[tuple[Any, Any]]:
        try:
            fetched, _ = await self._wait_next_records(timeout)
        except kafka.FORBIDDEN:
            raise
        except KafkaError as error:
            log.warning("a read from Kafka failed", error=repr(error))
            await asyncio.sleep(1)
            return
        for place, records in (fetched or {}).items():
            if records and self.flow_active and not self.should_stop:
                message = self._to_message(place, records[-1])
                message.key, message.value, message.headers = None, b"", [("records", records)]
                yield place, message
        if sum(map(len, (fetched or {}).values())) >= BUSY_RECORDS:
            await asyncio.sleep(GATHER_S)

    def clear_group_errors(self, fail: Callable[[BaseException], None]) -> None:
        """After an error aiokafka leaves the group until someone takes that error, and Faust never
        does. The processor would keep its partitions, and get nothing more."""
        loop, consumer = asyncio.get_running_loop(), self._thread._consumer

        def take() -> None:
            try:
                aiokafka_private.raise_group_error(consumer)
            except (GroupAuthorizationFailedError, TopicAuthorizationFailedError) as error:
                loop.call_soon_threadsafe(fail, kafka.acl_refusal(error))
            except Exception as error:
                try:
                    self.rejoining.after(consumer, error)
                except UnavailableError as lasting:
                    loop.call_soon_threadsafe(fail, lasting)

        if consumer:
            self._thread.thread_loop.call_soon_threadsafe(take)

    def verify_event_path(self, now: float, tp: Any) -> None:
        """Faust would warn that it never commits. Checkpoints do."""


class Transport(aiokafka.Transport):  # type: ignore[misc]
    Consumer = Consumer


class Boot(BootStrategy):  # type: ignore[misc]
    enable_kafka_producer = False
    enable_web = False
    enable_sensors = False


class App(faust.App):  # type: ignore[misc]
    BootStrategy = Boot

    def _create_directories(self) -> None:
        """Faust would make folders for tables, which we have none of, on a read-only disk."""

    def _new_transport(self) -> Transport:
        return Transport(self.conf.broker_consumer, self, loop=self.loop)


def records_of(event: Any) -> list[Any]:
    records: list[Any] = event.message.headers[0][1]
    return records
