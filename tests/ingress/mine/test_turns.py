import asyncio

from ingress.mine.turns import Turns


async def test_a_quiet_mine_passes_a_crowd_whose_own_files_keep_their_order():
    turns, served = Turns(), []

    async def upload(mine, n):
        await turns.take(mine, 100)
        served.append((mine, n))

    crowd = [asyncio.create_task(upload(mine, n)) for mine in "ab" for n in range(50)]
    await crowd[10]
    before = len(served)
    await upload("quiet", 0)
    assert len(served) - before <= 4
    crowd.pop(30).cancel()
    await asyncio.gather(*crowd)
    assert served[:4] == [("a", 0), ("b", 0), ("a", 1), ("b", 1)]
    assert [n for mine, n in served if mine == "a"] == [n for n in range(50) if n != 30]


async def test_a_large_file_holds_up_the_next_only_briefly():
    turns = Turns()
    crowd = [turns.take("busy", 32 << 10) for _ in range(300)]
    turns.take("mine", 8 << 20)
    await turns.take("mine", 32 << 10)
    assert sum(each.done() for each in crowd) <= 11
