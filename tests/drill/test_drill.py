import pytest

from tests.drill.drill import drill, whole_drill
from tests.live import OFFSET


async def test_the_loss_of_kafka_changes_no_result(stack, tmp_path):
    async with drill(tmp_path, OFFSET + 300, stack) as running:
        await running.lose_kafka()


@pytest.mark.slow
@pytest.mark.timeout(2400)
async def test_the_whole_drill(tmp_path):
    await whole_drill(tmp_path, OFFSET + 300)
