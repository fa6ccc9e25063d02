import asyncio
import os
import signal
from datetime import datetime, timedelta

import pytest

from schemas.mine.site import Mine
from simulators.mine import uploader
from tests.live import OFFSET, QUICK, Live, eventually

pytestmark = pytest.mark.slow
MINES = [Mine(id=f"矿{n}", user=f"u{n}", password="p") for n in range(40)]


async def gas(live, mine):
    pc, at = uploader.Uploader(live.endpoints["mine"], mine), datetime.now(mine.zone)
    sensor = uploader.methane_sensor(mine.id, (1, 1), "巷")
    await pc.upload(uploader.DEFINITIONS, uploader.file_of([sensor]))
    for early_s, value in (40, 0.3), (20, 1.6):
        row = uploader.analog(mine.id, (1, 1), "巷", value, 1, at - timedelta(seconds=early_s))
        await pc.upload(uploader.ANALOG, uploader.file_of([row]))


async def test_copies_share_the_ports_and_each_alarm_is_raised_once(tmp_path):
    given = QUICK | {"protocols": "mine,fsu"}
    with Live.up(tmp_path, OFFSET + 100, options=["--workers", "3"], **given) as live:
        assert {"process-3", "ingress-fsu-3"} <= live.processes().keys()
        await live.register(*MINES)
        await asyncio.gather(*(gas(live, each) for each in MINES))
        await live.settled()
        nodes = await live.rows("SELECT DISTINCT node FROM raw_messages ORDER BY node")
        assert nodes == [("ingress-mine",), ("ingress-mine-2",), ("ingress-mine-3",)]
        counted = "SELECT count(), uniqExact(site_id) FROM alarms WHERE kind = 'threshold'"
        assert await live.rows(counted) == [(40, 40)]
        os.kill(live.processes()["process-3"]["pid"], signal.SIGKILL)
        await eventually(
            lambda: asyncio.to_thread((tmp_path / "up.out").read_text),
            lambda said: "process-3 ended with code -9 and is restarted" in said,
        )
    # The tests' settings fix the partitions at 2.
    assert "only 2 of the 3 processors have work" in (tmp_path / "up.out").read_text()
