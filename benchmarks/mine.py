"""500 mines of 400 sensors and 100 switches, from FTP to ClickHouse, beside an older commit."""

from pathlib import Path
from statistics import median

from benchmarks import against
from benchmarks.measure import BENCH_OFFSET, paired, peak_mb, percentile, report
from benchmarks.pipeline import pipeline
from benchmarks.snapshots import Fleet

MINES, SENSORS, SWITCHES = 500, 400, 100
ROUNDS, ROUND_S, PACED_S = 3, 8, 12
BUSY = "ingress-mine", "kafka", "process", "sink-clickhouse", "clickhouse"


def varied(mines: int = MINES) -> Fleet:
    return Fleet(mines, SENSORS, troubled=True, switches=SWITCHES)


async def run(folder: Path) -> None:
    older = against.commands()[1]
    async with pipeline(folder / "ours", varied()) as ours:
        async with pipeline(folder / "older", varied(), BENCH_OFFSET + 100, older) as theirs:
            rounds = [[await e.flat_out(ROUND_S) for e in (ours, theirs)] for _ in range(ROUNDS)]
        sides = list(zip(*rounds, strict=True))
        rate, before = paired(*([each.rate for each in side] for side in sides))
        report(f"Stored and judged, beside {against.COMMIT}", rate, "readings/s", before)
        for name in BUSY:
            cost, before = (median(each.costs_ns[name] for each in side) for side in sides)
            report(f"  {name} ({peak_mb(ours.pids[name]):.0f} MB): CPU", cost, "ns/reading", before)
        period_s = MINES * (SENSORS + SWITCHES) / (rate / 2)
        waits = await ours.paced(period_s, round(PACED_S / period_s))
        report("At half of that: p99 from EPSV to 226", 1000 * percentile(waits), "ms")
