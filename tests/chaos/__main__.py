"""`make chaos SEEDS=1-20`: every seed in turn, on one cluster, and every fourth on the local stack
with a full disk. The logs are kept if one fails."""

import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from time import monotonic

import uvloop

from runtime.logs import configure_logs
from tests.chaos.cluster import cluster
from tests.chaos.local import FULL_DISK, local_stack
from tests.chaos.run import FULL_RATE, run_seed
from tests.live import OFFSET


async def main(seeds):
    folder, totals, failed = Path(tempfile.mkdtemp(prefix="fieldstream-chaos-")), Counter(), []
    print(f"Logs are in {folder / 'logs'}", flush=True)

    async def play(running, seed, plan=None, where=""):
        began = monotonic()
        breaches, counts = await run_seed(running, seed, plan, FULL_RATE)
        totals.update(counts)
        failed.extend([seed] * bool(breaches))
        verdict = f"{'FAILED' if breaches else 'passed'} in {monotonic() - began:.0f} s"
        rate = counts["messages of the crowd"] / counts["seconds until they were acknowledged"]
        print(
            f"seed {seed}{where}: {verdict}, at {rate:.0f} messages a second",
            *breaches,
            sep="\n  ",
            flush=True,
        )

    async with cluster(folder, OFFSET + 300) as running:
        for seed in seeds:
            await play(running, seed)
        totals["answers lost"] = sum(each.cuts for each in running.cutters.values())
        said = await running.live.rows("SELECT kind, count() FROM incidents GROUP BY kind")
        totals.update({f"incidents: {kind}": count for kind, count in said})
    async with local_stack(folder / "local", OFFSET + 300) as running:
        for seed in seeds[::4]:
            await play(running, seed, FULL_DISK, " on the local stack")
    for what, count in sorted(totals.items()):
        print(f"{count:>7} {what}")
    if failed:
        sys.exit(f"Seeds that failed: {failed}")
    shutil.rmtree(folder)


first, _, last = (sys.argv[1] if sys.argv[1:] else "1-20").partition("-")
configure_logs("error")
uvloop.run(main(range(int(first), int(last or first) + 1)))
