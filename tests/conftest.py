import asyncio
import signal

import aiohttp
import pytest
from hypothesis import HealthCheck, settings

from fieldstream.clients.deployment import Deployment
from fieldstream.demo.show import play_scenes
from runtime.logs import configure_logs
from tests import outside_server
from tests.live import OFFSET, QUICK, SharedStack

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
configure_logs("error")
# A shell starts a background job with SIGINT ignored, and the tests' children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One `fieldstream up` for all tests. Use site ids of your own, and leave it whole."""
    folder = tmp_path_factory.mktemp("stack")
    (upgrades := folder / "upgrades").mkdir()
    with (
        outside_server.database() as server,
        SharedStack.up(folder, OFFSET, fsu_upgrade_dir=upgrades, **QUICK, **server) as live,
    ):
        yield live


@pytest.fixture
async def http():
    async with aiohttp.ClientSession() as session:
        yield session


def pytest_collection_modifyitems(items):
    for item in items:
        if "stack" in item.fixturenames:
            item.add_marker(pytest.mark.stack)


@pytest.fixture(scope="session")
def demo(stack):
    """The shared stack, once the demo's scenes have been played on it."""
    asyncio.run(play_scenes(Deployment(stack.settings, stack.endpoints)))
    return stack
