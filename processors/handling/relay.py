"""Merges what the rule must see into one topic, so that it sees the same order after a crash."""

from time import monotonic
from typing import Any

from runtime import clock
from runtime.bus import Bus, TooLargeError
from runtime.clock import now_ms
from runtime.group import Member, join
from runtime.heartbeats import beat
from runtime.logs import log
from runtime.service import Service, Watchdog
from schemas.catalogue import ACTIONS, ALARMS, HANDLING, HEARTBEATS, INCIDENTS
from schemas.events import Alarm, Incident, Tick
from schemas.handling import OWN, PIPELINE, AlarmAction, Heartbeat, Maintenance, Relayed
from schemas.serde import UndecodableError, decode, schema_id_of
from schemas.times import HOUR, MINUTE
from schemas.unfit import flaw_of

NAME = "process.relay"
SOURCES = ALARMS, ACTIONS, INCIDENTS, HEARTBEATS
FIRST_HANDLED_SCHEMA = 18
"""The releases that wrote alarms under earlier ids kept no list of unhandled ones."""
TICK_EVERY_S = 1


def relayed(value: bytes, written_at: int, now: int) -> Relayed | None:
    """None for what is of no use to the rule. The ClickHouse sink makes rejects of flawed ones."""
    try:
        record = decode(value)
    except UndecodableError:
        return None
    if flaw_of(record):
        return None
    if isinstance(record, Alarm | AlarmAction | Maintenance):
        earlier = isinstance(record, Alarm) and schema_id_of(value) < FIRST_HANDLED_SCHEMA
        key, inherited = f"{record.protocol}/{record.site_id}", earlier and now - written_at > HOUR
        return Relayed(key=key, at=now, value=value, inherited=inherited)
    fresh = isinstance(record, Heartbeat) and record.source != PIPELINE and now - record.at < MINUTE
    if fresh or isinstance(record, Incident):
        return Relayed(key=f"{OWN}/{OWN}", at=now, value=value)
    return None


async def start_relay(service: Service, bus: Bus) -> None:
    member = await service.enter(join(service.settings, NAME, SOURCES))
    service.spawn(_relay(member, bus, service.watchdog("relay")))
    service.spawn(beat(bus, NAME, member.progress))


def _send(bus: Bus, found: Relayed) -> None:
    try:
        bus.send(HANDLING, found)
    except TooLargeError as error:  # Another producer's. It must not hold up the alarms behind it.
        log.error("skipped a record", key=found.key[:200], error=str(error))


async def _relay(member: Member, bus: Bus, watchdog: Watchdog) -> None:
    ticked_at = commit_by = monotonic()
    heartbeats = bus.settings.named(HEARTBEATS.name)
    last: dict[Any, Any] = {}
    while True:
        with watchdog.waiting():
            fetched = await member.fetch(max(0.05, ticked_at + TICK_EVERY_S - monotonic()))
            now, messages = now_ms(), [each for found in fetched.values() for each in found]
            for each in sorted(messages, key=lambda each: each.timestamp):
                if found := relayed(each.value or b"", each.timestamp, now):
                    _send(bus, found)
            last |= {place: found[-1] for place, found in fetched.items()}
            if monotonic() - ticked_at < TICK_EVERY_S:
                continue
            # No deadline passes while an acknowledgement may still be waiting here.
            if member.assignment() and member.caught_up(last) and not clock.NODE.wrong:
                tick = Tick(at=now, node=bus.settings.node_id)
                bus.queue(bus.message(HANDLING, tick, n) for n in range(bus.partitions(HANDLING)))
            ticked_at = monotonic()
            await bus.flush()
            # A heartbeat that is relayed again does no harm, so they do not cost a commit each.
            if any(each.topic != heartbeats for each in last) or ticked_at > commit_by:
                await member.commit(last)
                last, commit_by = {}, ticked_at + bus.settings.checkpoint_s / 2
