"""Every use of aiokafka's private names. tests/test_private_names.py fails if one moves."""

from typing import Any

from aiokafka.errors import ProducerClosed

from runtime.compression import compressed


def connections(client: Any) -> Any:
    """The AIOKafkaClient under a producer, a consumer or an admin client."""
    return getattr(client, "client", None) or getattr(client, "_client", client)


def stop_sending(client: Any) -> None:
    """A producer would go on resending what it holds, long after its owner gave up."""
    if sender := getattr(client, "_sender", None):
        sender._message_accumulator.fail_all(ProducerClosed())
        sender._message_accumulator._batches.clear()
        if sender.sender_task:
            sender.sender_task.cancel()


def raise_group_error(consumer: Any) -> None:
    """Takes the error for which the consumer has left its group, if any, so that it rejoins."""
    if consumer._coordinator:
        consumer._coordinator.check_errors()


def rejoin(consumer: Any) -> None:
    """As a new member. aiokafka would offer a refused id again, or after a failed heartbeat would
    raise that error for ever."""
    consumer._coordinator.reset_generation()


def has_left_for_good(consumer: Any) -> bool:
    return bool(consumer._coordinator._coordination_task.done())


def set_fetch_wait(consumer: Any, wait_ms: int) -> None:
    """Changes `fetch_max_wait_ms`, from the next fetch on."""
    consumer._fetcher._fetch_max_wait_ms = wait_ms


def compress_batches(producer: Any) -> None:
    """Has this one producer, made with no `compression_type`, use our level of LZ4."""
    accumulator = producer._message_accumulator
    plain = accumulator.create_builder
    accumulator.create_builder = lambda **options: CompressedBatch(plain(**options))


class CompressedBatch:
    """A producer's batch that we compress ourselves, once aiokafka has numbered it."""

    def __init__(self, batch: Any) -> None:
        self.batch, self.append = batch, batch.append
        self.built: bytearray | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.batch, name)

    def _build(self) -> bytearray:
        if self.built is None:  # A retry asks again.
            self.built = compressed(self.batch._build())
        return self.built
