"""What a stack with all five protocols and no device costs, beside an older commit."""

import asyncio
from contextlib import ExitStack
from pathlib import Path

from benchmarks import against
from benchmarks.measure import BENCH_OFFSET, cpu_s, report
from tests.live import Live

SETTLE_S, WATCH_S = 15, 40


def _used(live: Live) -> tuple[dict[str, float], int]:
    """Each process's CPU seconds, and the bytes in Kafka's logs."""
    pids = {name: each["pid"] for name, each in live.processes().items()}
    pids["up"] = int(Path(f"/proc/{pids['api']}/stat").read_text().rpartition(")")[2].split()[1])
    logs = (live.folder / "kafka/data").glob("*/*.log")
    return {name: cpu_s(pid) for name, pid in pids.items()}, sum(e.stat().st_size for e in logs)


async def run(folder: Path) -> None:
    with ExitStack() as up:
        stacks = [
            up.enter_context(
                Live.up(folder / str(n), BENCH_OFFSET + 100 * n, command, **against.SETTINGS)
            )
            for n, command in enumerate(against.commands())
        ]
        await asyncio.sleep(SETTLE_S)
        before = list(map(_used, stacks))
        await asyncio.sleep(WATCH_S)
        pairs = list(zip(before, map(_used, stacks), strict=True))
    ours, theirs = ({n: 100 * (b[n] - a[n]) / WATCH_S for n in a} for (a, _), (b, _) in pairs)
    report(f"CPU, beside {against.COMMIT}", sum(ours.values()), "% of a core", sum(theirs.values()))
    for name in ("kafka", "clickhouse", "process"):
        report(f"  {name}", ours[name], "%", theirs[name])
    daily, older = ((b - a) * 86_400 / WATCH_S / 1e6 for (_, a), (_, b) in pairs)
    report("Written to Kafka", daily, "MB a day", older)
