"""Connecting to Kafka, and where a key goes."""

import asyncio
import ssl
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from typing import Any

from aiokafka import AIOKafkaClient, errors
from aiokafka.conn import create_conn, get_ip_port_afi
from aiokafka.partitioner import murmur2

from runtime import aiokafka_private
from runtime.errors import SettingsError
from runtime.logs import log
from runtime.settings import Settings
from runtime.tls import client_context

RETRY_S = 0.25
GROUP_METADATA_MS = 30_000
"""A member with no offset asks a partition's old leader for one until its metadata expires."""
REFUSED = (
    errors.AuthenticationFailedError,
    errors.UnsupportedSaslMechanismError,
    errors.SaslAuthenticationFailed,
    errors.IllegalSaslStateError,
    ssl.SSLCertVerificationError,
)
FORBIDDEN = (
    errors.TransactionalIdAuthorizationFailed,
    errors.GroupAuthorizationFailedError,
    errors.TopicAuthorizationFailedError,
    errors.ClusterAuthorizationFailedError,
)

_reached: set[str | None] = set()
"""The clusters that have let this process in."""


@lru_cache(maxsize=1 << 17)
def _hash(key: bytes) -> int:
    return int(murmur2(key)) & 0x7FFFFFFF


def partition_of(key: bytes, partitions: int) -> int:
    """As the Java client chooses."""
    return _hash(key) % partitions


def acl_refusal(error: Exception) -> SettingsError:
    return SettingsError(f"Kafka's ACLs refuse us: {error!r}")


def servers(settings: Settings) -> list[str]:
    if not settings.kafka:
        raise SettingsError("FIELDSTREAM_KAFKA is not set: give the brokers as host:port.")
    return settings.kafka.replace(",", " ").split()


_context = cache(client_context)
"""One for all clients, so that a new one can connect while the files are being replaced."""


def security(settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {"security_protocol": settings.kafka_security}
    if "SSL" in settings.kafka_security:
        files = settings.kafka_ca_file, settings.kafka_cert_file, settings.kafka_key_file
        try:
            options["ssl_context"] = _context(*files)
        except OSError as error:
            raise SettingsError(f"Kafka's TLS files do not load: {error}") from None
    if "SASL" in settings.kafka_security and settings.kafka_password:
        options["sasl_mechanism"] = settings.kafka_sasl_mechanism
        options["sasl_plain_username"] = settings.kafka_user
        options["sasl_plain_password"] = settings.kafka_password.get_secret_value()
    return options


def client_options(settings: Settings) -> dict[str, Any]:
    return {
        "bootstrap_servers": servers(settings),
        "client_id": settings.named(settings.node_id),
        "request_timeout_ms": 15_000,
        **security(settings),
    }


async def connect(settings: Settings, make: Callable[..., Any], **options: Any) -> Any:
    """A started aiokafka client. It waits for Kafka, but not for a refused login.

    An untrusted certificate is waited out once we have been let in: an authority is being replaced.
    """
    attempts = 0
    while True:
        client = make(**client_options(settings) | options)
        try:
            with own_cancellations():
                await (client.bootstrap() if isinstance(client, AIOKafkaClient) else client.start())
            # A broker that is coming back answers before it lists itself, and aiokafka would not
            # ask again for minutes.
            if not aiokafka_private.connections(client).cluster.brokers():
                raise errors.KafkaConnectionError("no broker is serving yet")
        except BaseException as error:
            await close(client)
            if isinstance(error, FORBIDDEN):
                raise acl_refusal(error) from None
            if not isinstance(error, (errors.KafkaError, OSError, *REFUSED)):
                raise
            await _check_login(settings)
            if attempts % 40 == 20:
                cause = await why_away(settings) or str(error)
                log.warning("waiting for Kafka", servers=settings.kafka, error=cause)
            attempts += 1
            await asyncio.sleep(RETRY_S)
        else:
            _reached.add(settings.kafka)
            return client


async def _check_login(settings: Settings) -> None:
    """aiokafka reports a refused login as a broker that is away; one connection tells which."""
    if settings.kafka_security == "PLAINTEXT":
        return
    error = await _dial(settings, servers(settings)[0])
    if isinstance(error, ssl.SSLCertVerificationError) and settings.kafka in _reached:
        return
    if isinstance(error, REFUSED):
        raise SettingsError(_cause_of(settings, error))


async def why_away(settings: Settings) -> str | None:
    """Why no bootstrap server takes a new connection; None if one does."""
    causes = []
    for server in servers(settings):
        if (error := await _dial(settings, server)) is None:
            return None
        causes.append(f"{server}: {_cause_of(settings, error)}")
    return "; ".join(causes)


async def _dial(settings: Settings, server: str) -> Exception | None:
    host, port, _ = get_ip_port_afi(server)
    options = security(settings)
    try:
        with own_cancellations():
            (await create_conn(host, port, request_timeout_ms=5000, **options)).close()
    except Exception as error:  # Whatever answers there may not be Kafka at all.
        return error
    return None


def _cause_of(settings: Settings, error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"Kafka's certificate is not trusted ({error.verify_message}):"
            " check FIELDSTREAM_KAFKA_CA_FILE."
        )
    if isinstance(error, REFUSED):
        return (
            f"Kafka refused the {settings.kafka_sasl_mechanism} login of {settings.kafka_user!r}:"
            " check FIELDSTREAM_KAFKA_USER, _PASSWORD and _SASL_MECHANISM."
        )
    return "it does not answer" if isinstance(error, TimeoutError) else repr(error)


async def close(client: Any, within_s: float = 2) -> None:
    """With Kafka away a client would wait for ever to stop, so its sockets are closed under it."""
    stopping = await _tried(client.stop() if hasattr(client, "stop") else client.close(), within_s)
    if stopping.done():
        return
    stopping.cancel()
    aiokafka_private.stop_sending(client)
    # In a task of its own: it may raise the cancellation of a read that it was waiting for.
    await _tried(aiokafka_private.connections(client).close(), within_s)


async def _tried(work: Awaitable[Any], within_s: float) -> asyncio.Future[Any]:
    """Waits so long for the work, which may go on. Whatever it raises is dropped."""
    task = asyncio.ensure_future(work)
    task.add_done_callback(lambda _: task.cancelled() or task.exception())
    await asyncio.wait([task], timeout=within_s)
    return task


@contextmanager
def own_cancellations() -> Iterator[None]:
    """aiokafka passes on the cancellation of its own futures, which would silently end the
    caller's loop. Here that is an error like any other."""
    try:
        yield
    except asyncio.CancelledError:
        if (task := asyncio.current_task()) and task.cancelling():
            raise
        raise errors.KafkaConnectionError("the connection was closed under a request") from None


async def partition_counts(settings: Settings, topics: Iterable[str]) -> dict[str, int]:
    """Waits until `fieldstream migrate` has made the topics."""
    wanted = list(topics)
    client = await connect(settings, AIOKafkaClient)
    try:
        attempts = 0
        while True:
            with suppress(errors.KafkaError):
                cluster = await client.fetch_all_metadata()
                counts = {name: len(cluster.partitions_for_topic(name) or ()) for name in wanted}
                if all(counts.values()):
                    return counts
                if attempts % 40 == 20:
                    missing = [name for name, count in counts.items() if not count]
                    log.warning("waiting for `fieldstream migrate`, or for ACLs", topics=missing)
            attempts += 1
            await asyncio.sleep(RETRY_S)
    finally:
        await close(client)
