"""An error from Kafka ends Faust, or makes aiokafka leave its group. A processor must go on."""

import asyncio
import sys

import pytest

from runtime.bus import open_bus
from runtime.lag import open_offsets
from schemas import vapor
from schemas.events import Tick
from tests.live import OFFSET, Live, eventually

FAILING_ONCE = """
import threading
from aiokafka.client import AIOKafkaClient
from aiokafka.consumer.fetcher import Fetcher
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.errors import KafkaConnectionError, KafkaError
from fieldstream.cli import main

def fail_once(cls, name, error):
    method, failures = getattr(cls, name), [error]

    async def failing(*args, **options):
        if failures and threading.current_thread() is not threading.main_thread():  # Faust's.
            raise failures.pop()
        return await method(*args, **options)

    setattr(cls, name, failing)

fail_once(AIOKafkaClient, "bootstrap", KafkaConnectionError("at the start"))
fail_once(GroupCoordinator, "ensure_active_group", KafkaError("in joining"))
fail_once(GroupCoordinator, "_do_heartbeat", KafkaError("in a heartbeat"))
fail_once(Fetcher, "fetched_records", KafkaError("in fetching"))
main()
"""


@pytest.mark.slow
async def test_a_processor_outlives_errors_from_kafka(tmp_path):
    topic, command = vapor.PROTOCOL.decoded, (sys.executable, "-c", FAILING_ONCE)
    async with (
        Live.servers(tmp_path, OFFSET + 100, protocols="vapor", checkpoint_s="0.3") as live,
        live.role("process", command=command) as node,
        open_bus(live.settings, [topic]) as bus,
        open_offsets(live.settings) as offsets,
    ):
        await bus.write([bus.message(topic, Tick(at=0, node="test"), 0)])
        ends = await offsets.ends([topic])
        await eventually(lambda: offsets.behind("process.vapor", ends), lambda n: n == 0)
        await eventually(node.log.read_text, lambda log: "in fetching" in log)
        await eventually(node.log.read_text, lambda log: "in a heartbeat" in log)
        await asyncio.sleep(3)  # A member that stayed out of its group would meet the error again.
        await node.ready()
    assert node.log.read_text().count("in a heartbeat") == 1
    assert "at the start" in node.log.read_text() and "in joining" in node.log.read_text()
