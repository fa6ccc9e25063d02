"""An HTTP ingress beside the no-parse ceiling, in alternating rounds."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from benchmarks.http_load import Outcome, load
from benchmarks.measure import paired, peak_mb, percentile, report
from runtime import kafka
from tests.live import Live, Node

ROUNDS, ROUND_S, WARM_UP_S, PACED_S = 9, 1.5, 2, 20
CEILING = (sys.executable, str(Path(__file__).with_name("ceiling.py")))
UNLIMITED = {"site_rate": "1000000"}


async def beside_ceiling(
    live: Live, node: Node, protocol: str, requests: Sequence[bytes], success: Sequence[bytes]
) -> float:
    """Prints the comparison, and returns our messages a second. `node` is the running ingress."""
    admin = await kafka.connect(live.settings, AIOKafkaAdminClient)
    await admin.create_topics([NewTopic("ceiling", live.settings.kafka_partitions, 1)])
    await kafka.close(admin)
    url, port = node.endpoints[protocol], 8050 + live.offset
    gc.freeze()  # A long pause of the load's own would count as latency.
    ours: list[Outcome] = []
    theirs: list[Outcome] = []
    async with live.role(str(port), "ceiling", command=CEILING):
        for seconds in (WARM_UP_S, *[ROUND_S] * ROUNDS):
            theirs.append(await load(f"http://127.0.0.1:{port}", requests, [b"stored"], seconds))
            ours.append(await load(url, requests, success, seconds))
    assert not any(each.refused for each in ours), ours[-1].last_refusal
    rate, ceiling = paired([each.rate for each in ours[1:]], [each.rate for each in theirs[1:]])
    waits = [wait for each in ours[1:] for wait in each.waits]
    size = sum(map(len, requests)) // len(requests)
    report(f"{protocol} ingress, requests of {size} bytes", rate, "messages/s", ceiling)
    report("  p99 to acknowledge, at that rate", 1000 * percentile(waits), "ms")
    half = await load(url, requests, success, PACED_S, rate=rate / 2)
    report("  p99 to acknowledge, at half of it", 1000 * percentile(half.waits), "ms")
    report("  peak memory", peak_mb(node.process.pid), "MB")
    return rate
