"""An HTTP ingress in turns with an older commit's, itself on aiohttp, and the no-parse ceiling."""

import gc
import itertools
import random
import sys
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks import against
from benchmarks.http_load import load
from benchmarks.measure import BENCH_OFFSET, paired, peak_mb, percentile, report
from benchmarks.topics import scratch_topic
from schemas.site import Entry
from tests.live import Live

ROUNDS, ROUND_S, PACED_S = 8, 0.8, 4
CEILING = (sys.executable, "-P", str(Path(__file__).with_name("ceiling.py")))
UNLIMITED = {"site_rate": "1000000"}


@dataclass
class Contest:
    url: str
    pid: int
    peers: dict[str, str]
    """Their names and addresses."""

    async def run(self, requests: Sequence[bytes], success: Sequence[bytes]) -> None:
        gc.freeze()  # A long pause of the load's own would count as latency.
        rates: dict[str, list[float]] = {url: [] for url in (self.url, *self.peers.values())}
        # In changing order, since Kafka is still busy with one's writes when the next begins.
        orders = [random.Random(n).sample(list(rates), len(rates)) for n in range(1 + ROUNDS)]
        for url in itertools.chain(*orders):
            outcome = await load(url, requests, [*success, b"\r\n\r\nstored"], ROUND_S)
            assert not outcome.refused, outcome.last_refusal
            rates[url].append(outcome.rate)
        print(f"Requests of {sum(map(len, requests)) // len(requests)} bytes")
        for name, url in self.peers.items():
            rate, theirs = paired(rates[self.url][1:], rates[url][1:])
            report(f"  beside {name}", rate, "messages/s", theirs)
        half = await load(self.url, requests, success, PACED_S, rate=rate / 2)
        report("  p99 to acknowledge, at half of that", 1000 * percentile(half.waits), "ms")
        report("  peak memory", peak_mb(self.pid), "MB")


@asynccontextmanager
async def contest(folder: Path, protocol: str, sites: Sequence[Entry]) -> AsyncIterator[Contest]:
    older, given = against.commands()[1], against.SETTINGS | {"protocols": protocol}
    async with Live.servers(folder, BENCH_OFFSET, **given) as live, AsyncExitStack() as up:
        await against.register(live, older, *sites)
        enter, role = up.enter_async_context, ("ingress", protocol)
        ours, peers = await enter(live.role(*role)), {}
        others = {against.COMMIT: older, "itself on aiohttp": against.without("http")}
        for number, (name, command) in enumerate(others.items(), 1):
            node = await enter(live.role(*role, shift=20 * number, command=command))
            peers[name] = node.endpoints[protocol]
        topic, port = await scratch_topic(live.settings, "ceiling"), 8050 + live.offset
        await enter(live.role(str(port), live.settings.named(topic.name), command=CEILING))
        peers["the ceiling"] = f"http://127.0.0.1:{port}"
        yield Contest(ours.endpoints[protocol], ours.process.pid, peers)
