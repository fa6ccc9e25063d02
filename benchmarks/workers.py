"""`fieldstream up --workers 4` beside one worker: how the work is divided, and what it costs."""

from pathlib import Path

from benchmarks.measure import BENCH_OFFSET, paired, report
from benchmarks.mine import varied
from benchmarks.pipeline import pipeline

WORKERS, MINES, ROUNDS, ROUND_S = 4, 256, 3, 6


async def run(folder: Path) -> None:
    async with (
        pipeline(folder / "many", varied(MINES), workers=WORKERS) as many,
        pipeline(folder / "one", varied(MINES), BENCH_OFFSET + 100) as one,
    ):
        rounds = [[await each.flat_out(ROUND_S) for each in (many, one)] for _ in range(ROUNDS)]
    cost, usual = paired(*([each.cost_ns for each in side] for side in zip(*rounds, strict=True)))
    report(f"CPU with {WORKERS} workers, beside one", cost, "ns/reading", usual)
    for role in ("ingress-mine", "process"):
        costs = list(map(sum, zip(*(each.copies(role) for each, _ in rounds), strict=True)))
        print(f"  {role}: each copy's share", *(f"{each / sum(costs):.0%}" for each in costs))
    for role in ("ingress-mine", "process", "kafka", "clickhouse"):
        cost, usual = (
            sum(sum(each.copies(role)) for each in side) / ROUNDS
            for side in zip(*rounds, strict=True)
        )
        report(f"  {role}", cost, "ns/reading", usual)
