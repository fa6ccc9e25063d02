import asyncio
import time

import pytest
from aiokafka.consumer.fetcher import Fetcher

from runtime import reader
from runtime.bus import open_bus
from runtime.clock import now_ms
from schemas.catalogue import EPOCHS, OUTAGES
from schemas.events import Outage
from tests.live import eventually, unique


async def test_a_backlog_lets_other_work_in_and_synced_waits_for_its_end(stack):
    name, applied, seen_between = unique(), [], set()

    def apply(record):
        if record.protocol == name:
            time.sleep(reader.YIELD_AFTER_S)
            applied.append(record.since)

    async def other_work():
        while True:
            seen_between.add(len(applied))
            await asyncio.sleep(0)

    async with (
        open_bus(stack.settings, [OUTAGES]) as bus,
        reader.following(stack.settings, [OUTAGES], apply, now_ms()) as follower,
    ):
        other = asyncio.create_task(other_work())
        await bus.publish(*[(OUTAGES, Outage(protocol=name, since=n, until=n)) for n in range(50)])
        await follower.synced()
        other.cancel()
    assert sorted(applied) == list(range(50))
    assert seen_between >= set(range(50))


@pytest.mark.slow
async def test_an_idle_follower_hears_news_and_answers_while_its_fetch_is_held(stack, monkeypatch):
    waits, applied, name = [], [], unique()
    set_wait = reader.set_fetch_wait
    monkeypatch.setattr(reader, "IDLE_WAIT_MS", 14_000)
    monkeypatch.setattr(reader, "set_fetch_wait", lambda c, ms: waits.append(ms) or set_wait(c, ms))
    async with (
        open_bus(stack.settings, [OUTAGES]) as bus,
        reader.following(stack.settings, [OUTAGES], applied.append, now_ms()) as follower,
    ):
        await eventually(lambda: waits.count(14_000) > 1)
        async with asyncio.timeout(8):
            await follower.synced()
            await bus.publish((OUTAGES, Outage(protocol=name, since=0, until=0)))
            await follower.synced()
    assert applied[-1].protocol == name


async def test_it_starts_though_its_consumer_can_find_no_offset_by_itself(stack, monkeypatch):
    """As when that consumer has been told of a leader that has since moved."""
    monkeypatch.setattr(Fetcher, "_update_fetch_positions", lambda *_: asyncio.sleep(0.05, True))
    taken = []
    async with (
        asyncio.timeout(20),
        reader.following(stack.settings, [EPOCHS], lambda _: None, take=taken.append),
    ):
        assert taken[0].offset == 0
