"""One seed: traffic under faults, the same traffic in calm, and the comparison."""

import asyncio
import itertools
import random
from collections import Counter
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import aiohttp

from runtime.clock import now_ms
from schemas.charger.tariff import Tariff
from tests.chaos import checker, faults, poison
from tests.chaos.crowd import Crowd
from tests.chaos.duty import DutyRoom
from tests.chaos.starts import DEADLINE_S, Starts
from tests.chaos.traffic import KINDS, TARIFF
from tests.live import eventually
from tests.receivers import robot, webhook

MIN_STEPS, MAX_STEPS = 12, 400
FULL_RATE = 640
UNENDED = "SELECT * FROM commands WHERE ended_at IS NULL AND name = 'start'"


async def _play(site, calm):
    ledger = []
    for n in range(MAX_STEPS):
        if calm.is_set() and n >= MIN_STEPS:
            return ledger, n
        ledger += await site.step(n)
        await asyncio.sleep(0.3)
    return ledger, MAX_STEPS


async def _repeat(site, steps):
    for n in range(steps):
        await site.step(n)


async def _start_charges(starts, calm):
    for n in itertools.takewhile(lambda n: n < 4 or not calm.is_set(), itertools.count()):
        await starts.submit(n)
        await asyncio.sleep(2)


async def run_seed(cluster, seed, plan=None, rate=10):
    """Returns the breaches, and counts of what happened. `rate` is the crowd's."""
    async with webhook() as hook, robot("feishu") as chat:
        return await _run_seed(cluster, seed, plan, rate, hook, chat)


async def _run_seed(cluster, seed, plan, rate, hook, chat):
    live, rng, calm = cluster.live, random.Random(seed), asyncio.Event()
    plan = (
        faults.plan(rng, 12, {3: "kafka", 8: "clickhouse"}.get(seed % 10)) if plan is None else plan
    )
    began, recent = now_ms(), await checker.Recent.from_now(live)
    start = datetime.now(ZoneInfo("Asia/Shanghai")) - timedelta(days=25)
    start = start.replace(hour=1, minute=0, second=0, microsecond=0)
    ids = (f"{seed:06}0{n:09}" for n in itertools.count(1))
    async with aiohttp.ClientSession() as http:
        sites, twins = (
            [kind(next(ids), seed, start, cluster.endpoints, http) for kind in KINDS] for _ in "12"
        )
        starts = Starts(next(ids), next(ids), cluster.endpoints, http)
        entries = [each.entry for each in sites + twins]
        room = DutyRoom(next(ids), cluster.endpoints, http, hook, chat)
        crowd = Crowd(next(ids), seed, start, rate, cluster.endpoints["water"], http)
        entries += [*starts.entries, *room.entries, *crowd.entries]
        await live.register(Tariff.model_validate(TARIFF), *entries)
        await crowd.define()
        async with asyncio.TaskGroup() as group:
            pile = group.create_task(starts.stay_connected())
            app = group.create_task(_start_charges(starts, calm))
            group.create_task(crowd.play(calm))
            duty = group.create_task(room.play(calm))
            playing = [group.create_task(_play(each, calm)) for each in sites]
            await faults.inflict(cluster, plan, rng)
            await cluster.ready()
            calm.set()
            ledgers, steps = zip(*await asyncio.gather(*playing), strict=True)
            await asyncio.gather(app, asyncio.sleep(DEADLINE_S), *map(_repeat, twins, steps))
            pile.cancel()
            await duty
        for each in sites + twins:
            each.close()
        of_duty = await room.check(live)
        await room.leave(live)
    await live.settled(timeout=180)
    try:
        await eventually(lambda: live.rows(UNENDED), lambda rows: not rows, 20)
    except AssertionError as error:
        print(f"Some commands have not ended: {error}")
    checks = [*map(checker.check_site, [recent] * len(sites), sites, twins, ledgers)]
    died, poisoned = (getattr(cluster, name, []) for name in ("died", "poisoned"))
    checks += [poison.check(live, each) for each in poisoned]
    checks += [checker.check_starts(live, starts), checker.check_time(recent, began)]
    checks.append(crowd.check(live))
    found = [*await asyncio.gather(*checks), of_duty]
    found.append([checker.Breach("ended by itself", "any", each) for each in died])
    died.clear()
    poisoned.clear()
    counts = Counter(f"fault: {each[0]}" for each in plan)
    counts += {
        "rows acknowledged": sum(map(len, ledgers)),
        "messages of the crowd": crowd.sent,
        "seconds until they were acknowledged": round(crowd.seconds),
        "starts submitted": len(starts.submitted),
        "critical alarms": len(room.raised),
        "acknowledgements": len(room.acknowledged),
    }
    counts["starts that reached the pile"] = starts.heard.total()
    return [breach for each in found for breach in each], counts
