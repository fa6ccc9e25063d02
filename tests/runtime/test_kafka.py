import asyncio
from types import SimpleNamespace

from runtime import kafka
from runtime.settings import Settings


async def test_a_socket_that_is_slow_to_close_does_not_cancel_the_caller():
    """aiokafka gives the same future to each attempt to close a connection."""
    closed, attempts = asyncio.get_running_loop().create_future(), []

    async def close():
        attempts.append(closed.cancelled())
        await closed

    await kafka.close(SimpleNamespace(stop=close, _client=SimpleNamespace(close=close)), 0.01)
    assert attempts == [False, True]


async def test_a_client_that_was_told_of_no_broker_is_not_connected():
    listed = iter([set(), {1}])

    async def nothing():
        """Starting and stopping both succeed."""

    def make(**_):
        cluster = SimpleNamespace(brokers=next(listed).copy)
        return SimpleNamespace(start=nothing, stop=nothing, client=SimpleNamespace(cluster=cluster))

    connected = await kafka.connect(Settings.load(kafka="127.0.0.1:1"), make)
    assert connected.client.cluster.brokers() == {1}
