import asyncio
from collections import Counter

from ingress.http.pace import Pace


async def test_a_crowd_passes_in_order_and_four_in_a_turn_of_the_loop():
    pace, turn, passed = Pace(), 0, {}

    async def request(number):
        await pace.turn()
        passed[number] = turn

    crowd = [asyncio.create_task(request(n)) for n in range(22)]
    await asyncio.sleep(0)
    crowd[9].cancel()
    crowd.append(asyncio.create_task(request(22)))
    for turn in range(1, 10):  # noqa: B007  (the requests read it)
        await asyncio.sleep(0)
    assert list(passed) == [n for n in range(23) if n != 9]
    assert max(Counter(passed.values()).values()) == 4


async def test_a_lone_request_does_not_wait():
    pace = Pace()
    for _ in range(10):
        assert list(pace.turn().__await__()) == []  # It was never suspended.
        await asyncio.sleep(0)
