"""Ten times the mines, and ten times the points in a file: what a reading then costs.

Each shape has a pipeline of its own, and they take turns.
"""

from contextlib import AsyncExitStack
from pathlib import Path

from benchmarks.measure import BENCH_OFFSET, paired, peak_mb, report
from benchmarks.pipeline import pipeline
from benchmarks.snapshots import Fleet

SHAPES = ((100, 250), (1000, 250), (100, 2500))
ROLES = "ingress-mine", "process", "sink-clickhouse"
ROUNDS, ROUND_S = 5, 5


async def run(folder: Path) -> None:
    async with AsyncExitStack() as up:
        pipelines = [
            await up.enter_async_context(
                pipeline(folder / str(n), Fleet(*shape), BENCH_OFFSET + 100 * n)
            )
            for n, shape in enumerate(SHAPES)
        ]
        rounds = [
            [(await each.flat_out(ROUND_S)).cost_ns for each in pipelines]
            for _ in range(1 + ROUNDS)
        ]
        peaks = [sum(peak_mb(each.pids[name]) for name in ROLES) for each in pipelines]
    costs = list(zip(*rounds[1:], strict=True))
    each_point = [mb * 2**20 / (m * p) for mb, (m, p) in zip(peaks, SHAPES, strict=True)]
    for (mines, points), cost, mb, size in zip(SHAPES, costs, peaks, each_point, strict=True):
        each_ns, usual = paired(cost, costs[0])
        report(f"{mines} mines of {points} points: CPU", each_ns, "ns/reading", usual)
        report(f"  peak memory of the roles ({mb:.0f} MB)", size, "bytes/point", each_point[0])
