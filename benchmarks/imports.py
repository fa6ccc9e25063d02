"""Importing a sheet of 100,000 water projects while another one reports, beside an older commit."""

import asyncio
from pathlib import Path
from time import monotonic

from benchmarks import against, water
from benchmarks.http_load import load
from benchmarks.measure import BENCH_OFFSET, report
from schemas.water.site import Project
from tests.live import Live

SITES, AFTER_S, CALLERS, CALLS_A_SECOND = 100_000, 3, 10, 20


async def _measure(folder: Path, command: against.Command, sheet: Path) -> tuple[float, ...]:
    """The command's CPU seconds, a device's longest wait, and the time until the last is let in."""
    project, waits = Project(id="reporting", token="t" * 20), list[float]()
    requests = water.requests_of([project], 3)

    async def call_for_a_second() -> None:
        outcome = await load(
            live.endpoints["water"], requests, water.SUCCESS, 1, CALLERS, CALLS_A_SECOND
        )
        assert not outcome.refused, outcome.last_refusal
        waits.extend(outcome.waits)

    with Live.up(folder, BENCH_OFFSET, command, protocols="water", **against.SETTINGS) as live:
        await against.register(live, command, project)
        await call_for_a_second()
        waits.clear()
        importing = asyncio.create_task(against.import_file(live, command, sheet))
        while not importing.done():
            await call_for_a_second()
        last = Project(id=f"p{SITES - 1:06}", token=f"token-{SITES - 1:020}")
        ended, newcomer = monotonic(), water.requests_of([last], 3)
        while (await load(live.endpoints["water"], newcomer, water.SUCCESS, 0.1, 1, 10)).refused:
            assert monotonic() - ended < 300
            await call_for_a_second()
        admitted_s = monotonic() - ended
        for _ in range(AFTER_S):
            await call_for_a_second()
    return importing.result(), max(waits), admitted_s


async def run(folder: Path) -> None:
    rows = (f"water,p{n:06},第{n}水厂,token-{n:020}\n" for n in range(SITES))
    (sheet := folder / "sites.csv").write_text("protocol,id,name,token\n" + "".join(rows), "utf-8")
    (cpu, wait, late), (older_cpu, older_wait, older_late) = [
        await _measure(folder / str(n), each, sheet) for n, each in enumerate(against.commands())
    ]
    report(f"CPU of `sites import`, beside {against.COMMIT}", cpu, "s", older_cpu)
    report("A device's longest wait", wait, "s", older_wait)
    report("From its end until its last site is let in", late, "s", older_late)
