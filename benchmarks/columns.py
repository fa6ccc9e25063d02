"""What reading Avro by column is worth, from FTP to table, beside fastavro in its place."""

from pathlib import Path

from benchmarks import against
from benchmarks.measure import BENCH_OFFSET, paired, report
from benchmarks.mine import varied
from benchmarks.pipeline import pipeline

MINES, ROUNDS, ROUND_S = 200, 5, 5


async def run(folder: Path) -> None:
    plain = against.without("columns")
    async with (
        pipeline(folder / "ours", varied(MINES)) as ours,
        pipeline(folder / "plain", varied(MINES), BENCH_OFFSET + 100, plain) as theirs,
    ):
        rounds = [[(await e.flat_out(ROUND_S)).rate for e in (ours, theirs)] for _ in range(ROUNDS)]
    rate, without = paired(*zip(*rounds, strict=True))
    report("Stored and judged, beside fastavro", rate, "readings/s", without)
