"""The Faust application of one processor: its group, its agent, and the partitions that it owns."""

import asyncio
from contextlib import suppress
from typing import Any

import faust
from aiokafka import TopicPartition

from processors.harness.breaker import Breaker
from processors.harness.partition import Partition
from processors.harness.rule import Processor
from processors.harness.store import group_of
from processors.harness.transport import App, records_of
from runtime import kafka, metrics
from runtime.bus import Bus
from runtime.clock import now_ms
from runtime.errors import UnavailableError
from runtime.heartbeats import beat
from runtime.incidents import ongoing
from runtime.logs import log
from runtime.registry import Registry
from runtime.service import Service
from runtime.settings import Settings
from schemas.events import Incident, RegistryEntry, Tick


class Worker:
    def __init__(
        self, service: Service, processor: Processor[Any], bus: Bus, registry: Registry
    ) -> None:
        self.partitions: dict[int, Partition] = {}
        self._service, self._processor, self._bus, self._registry = (
            service,
            processor,
            bus,
            registry,
        )
        self._watchdog = service.watchdog(processor.name)
        metrics.from_zero(metrics.RULE_FAILURES, [processor.name])
        metrics.from_zero(metrics.DOUBTED_TICKS, [processor.name])
        self._breaker = Breaker(service.settings.halt_after_sites)
        self._joined = False
        self._changing = asyncio.Lock()
        self._app = app = _faust_app(service.settings, processor.name)
        name = service.settings.named(processor.topic.name)
        topic = app.topic(name, key_serializer="raw", value_serializer="raw", acks=False)
        app.agent(topic, name=processor.name)(self._agent)
        app.on_partitions_assigned.connect(self._assigned)
        registry.listeners.append(self._entry_changed)
        service.needs(f"the {processor.name} processor's state", self._ready)

    async def start(self) -> None:
        self._service.spawn(self._watch())
        self._service.spawn(self._halt())
        self._service.spawn(beat(self._bus, f"process.{self._processor.name}", self._progress))
        await self._app.start()

    async def stop(self) -> None:
        await self._keep(set())
        await asyncio.wait([asyncio.ensure_future(self._app.stop())], timeout=3)

    def _ready(self) -> bool:
        """A halted processor is ready, so that it holds up neither the others nor a rollout."""
        loaded = all(each.machine for each in self.partitions.values())
        return self._joined and (loaded or self._breaker.tripped.is_set())

    async def _halt(self) -> None:
        await self._breaker.tripped.wait()
        settings, name, now = self._service.settings, self._processor.name, now_ms()
        log.error("halted a processor", processor=name, cause=self._breaker.cause)
        await self._keep(set())
        incident = Incident(
            incident_id=f"halted/{name}/{settings.node_id}/{now}",
            revision=now,
            kind="halted",
            source=f"process.{name}",
            detail=f"The {name} processor has halted on {settings.node_id}, and judges nothing:"
            f" {self._breaker.cause}. A release that mends it goes on from its last checkpoint.",
            opened_at=now,
            protocol=self._processor.protocol.name,
        )
        async with ongoing(settings, incident):
            await asyncio.Event().wait()

    async def _agent(self, stream: Any) -> None:
        async for event in stream.events():
            if partition := self.partitions.get(event.message.partition):
                await partition.take(records_of(event))

    async def _assigned(self, _app: Any, assigned: set[Any], **_: Any) -> None:
        if not self._service.stopping.is_set():
            await self._keep({TopicPartition(*each) for each in assigned})
            self._joined = True

    async def _keep(self, places: set[Any]) -> None:
        """A partition that stays keeps running; had another owned it meanwhile, it is fenced."""
        async with self._changing:
            gone = [each for each in self.partitions.values() if each.place not in places]
            self.partitions = {n: each for n, each in self.partitions.items() if each not in gone}
            await asyncio.gather(*(each.close() for each in gone))
            for place in () if self._breaker.tripped.is_set() else places:
                if place.partition not in self.partitions:
                    self.partitions[place.partition] = Partition(
                        self._processor,
                        place,
                        self._bus,
                        self._registry,
                        self._watchdog,
                        self._breaker,
                    )

    def _entry_changed(self, record: object) -> None:
        if isinstance(record, RegistryEntry):
            for partition in self.partitions.values():
                if partition.machine:
                    partition.machine.follow(record)

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(0.5)
            for task in (each.task for each in self.partitions.values()):
                if task.done() and not task.cancelled() and (error := task.exception()):
                    self._service.fail(error)
            if self._app.crashed and not self._service.stopping.is_set():
                self._service.fail(UnavailableError(f"Faust stopped: {self._app.crash_reason!r}"))
            if not self._service.stopping.is_set():
                self._app.consumer.clear_group_errors(self._service.fail)
            behind = self._measure_lag()
            if not (behind and self._bus.healthy and self._ready()):
                self._watchdog.beat()

    def _progress(self) -> dict[int, int]:
        """By the ticks where there are any, so that it stands still when the ingress does."""
        found, ticked = {}, Tick in self._processor.topic.records
        for number, each in self.partitions.items():
            if each.machine and ticked:
                found[number] = each.machine.world.clock.now
            elif each.machine:
                behind = each.highwater > each.next_offset
                found[number] = each.last_timestamp if behind else now_ms()
        return {number: at for number, at in found.items() if at}

    def _measure_lag(self) -> int:
        messages, oldest = 0, now_ms()
        for each in self.partitions.values():
            with suppress(Exception):  # Faust has no high watermark during a rebalance.
                each.highwater = int(self._app.consumer.highwater(each.place))
                if (behind := each.highwater - each.next_offset) > 0:
                    messages += behind
                    oldest = min(oldest, each.last_timestamp or oldest)
        consumer = f"process.{self._processor.name}"
        metrics.LAG_MESSAGES.labels(consumer).set(messages)
        metrics.LAG_SECONDS.labels(consumer).set((now_ms() - oldest) // 1000)
        return messages


def _faust_app(settings: Settings, name: str) -> Any:
    return App(
        group_of(settings, name),
        broker=[f"kafka://{each}" for each in kafka.servers(settings)],
        broker_credentials=_credentials(settings),
        broker_client_id=settings.named(settings.node_id),
        broker_session_timeout=6,
        broker_heartbeat_interval=1,
        broker_request_timeout=30,
        broker_rebalance_timeout=20,
        broker_check_crcs=False,
        broker_max_poll_records=5000,
        consumer_group_instance_id=settings.node_id,
        consumer_max_fetch_size=2 << 20,
        consumer_metadata_max_age_ms=kafka.GROUP_METADATA_MS,
        stream_buffer_maxsize=2,
        stream_recovery_delay=0,
        stream_wait_empty=False,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
        loop=asyncio.get_running_loop(),
    )


def _credentials(settings: Settings) -> Any:
    security = kafka.security(settings)
    if "sasl_mechanism" in security:
        return faust.SASLCredentials(
            username=security["sasl_plain_username"],
            password=security["sasl_plain_password"],
            mechanism=security["sasl_mechanism"],
            ssl_context=security.get("ssl_context"),
        )
    return faust.SSLCredentials(security["ssl_context"]) if "ssl_context" in security else None
