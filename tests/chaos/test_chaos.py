import signal
import sys
from pathlib import Path

import pytest

from tests.chaos import faults
from tests.chaos.cluster import cluster
from tests.chaos.local import FULL_DISK, local_stack
from tests.chaos.run import FULL_RATE, run_seed
from tests.live import OFFSET, eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]
SABOTAGED = (sys.executable, "-P", str(Path(__file__).with_name("sabotage.py")))


async def test_one_seed(tmp_path):
    async with cluster(tmp_path / "cluster", OFFSET + 300) as running:
        breaches, counts = await run_seed(running, 1, rate=FULL_RATE)
    assert breaches == []
    assert counts["starts that reached the pile"] > 0


async def test_a_full_disk_under_the_local_stack(tmp_path):
    async with local_stack(tmp_path / "local", OFFSET + 300) as running:
        breaches, _ = await run_seed(running, 1, FULL_DISK)
    assert breaches == []


async def end_by_itself(running, names, _seconds):
    running.send(names[0], signal.SIGTERM)
    await eventually(lambda: running.died)


async def crash_after_a_checkpoint(running, names, seconds):
    await running.live.until("SELECT 1 FROM mine_state_changes")
    await running.live.settled("mine")
    await faults.kill(running, names, seconds)


async def test_the_checker_sees_each_guarantee_that_is_broken_on_purpose(tmp_path):
    plan = [("", crash_after_a_checkpoint, ["process"], 0), ("", faults.cut, ["vapor"], 8)]
    plan.append(("", end_by_itself, ["api"], 0))
    async with cluster(tmp_path / "cluster", OFFSET + 300, SABOTAGED) as running:
        for statement in (
            "SYSTEM STOP MERGES t_vapor_refuels",
            "CREATE OR REPLACE VIEW vapor_refuels AS SELECT * FROM fieldstream.t_vapor_refuels",
        ):
            await running.live.tables.call("command", statement)
        breaches, _ = await run_seed(running, 1, plan)
    assert {each[:2] for each in breaches} >= {
        ("lost", "fsu"),
        ("unaccounted", "mine"),
        ("counted twice", "vapor"),
        ("differs from a calm run", "mine"),
        ("never ended", "charger"),
        ("started twice", "charger"),
        ("ended by itself", "any"),
        ("acknowledgement lost", "mine"),
        ("untold", "mine"),
    }
