import asyncio

import pytest
from aiokafka.errors import KafkaError

from runtime import rejoining
from runtime.errors import UnavailableError
from runtime.group import Rebalances, join
from schemas.catalogue import ALARMS, PRESENCE
from tests.live import unique

SELDOM = {"heartbeat_interval_ms": 30_000, "session_timeout_ms": 60_000}
"""So that a rebalance comes first: at a heartbeat, a displaced member just takes a new id."""


@pytest.mark.slow
async def test_a_member_that_comes_straight_back_for_other_topics_is_given_those(stack):
    name = unique("group")
    for topics in ([ALARMS], [ALARMS, PRESENCE], [PRESENCE]):
        async with join(stack.settings, name, topics) as member:
            assigned = {each.topic for each in member.assignment()}
            assert assigned == {stack.settings.named(each.name) for each in topics}


@pytest.mark.slow
async def test_a_member_whose_place_was_taken_for_a_moment_gets_it_back(stack):
    """As when the last request of a killed process reaches Kafka after its successor's first."""
    name, rebalances = unique("group"), Rebalances(lambda: asyncio.sleep(0))
    async with join(stack.settings, name, [ALARMS], listener=rebalances, **SELDOM) as member:
        await rebalances.settled()
        had, generation = member.assignment(), rebalances.generation
        async with join(stack.settings, name, [ALARMS]):
            member._consumer._coordinator.request_rejoin()  # As a rebalance does.
        async with asyncio.timeout(40):
            while rebalances.generation < generation + 2:
                await member.fetch(0.2)
        assert rebalances.is_settled and had and member.assignment() == had


@pytest.mark.slow
async def test_a_member_that_cannot_get_back_ends_and_says_why(stack, monkeypatch):
    async def refuse(*_):
        raise KafkaError("not today")

    monkeypatch.setattr(rejoining, "PATIENCE_S", 3)
    async with join(stack.settings, unique("group"), [ALARMS]) as member, asyncio.timeout(30):
        coordinator = member._consumer._coordinator
        coordinator.ensure_active_group = refuse
        coordinator.request_rejoin()
        with pytest.raises(UnavailableError, match=r"failed for 3 s: .*not today"):
            while True:
                await member.fetch(0.2)
