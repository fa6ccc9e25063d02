"""The plan of `fieldstream up`: which roles run, on which ports, with which settings."""

import json
import os
import secrets
import shlex
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

from fieldstream.clients.deployment import CLIENT, SEAL_KEY
from fieldstream.registry.file import read_entries
from fieldstream.stack import Plan, Role, StackError, running
from fieldstream.stack.plan import LOOPBACK
from fieldstream.stack.supervisor import Stack
from processors.loading import rules_of
from runtime.errors import UserError
from runtime.kafka import partition_counts
from runtime.seal import new_key
from runtime.settings import API, Settings, protocols_in_use
from schemas.catalogue import MANIFESTS, PROTOCOLS
from schemas.protocol import Endpoint
from sinks.forward import forwarding
from sinks.notices.settings import NoticeSettings
from sinks.webhook.settings import WebhookSettings

TOKEN = "api-token"
KAFKA_PORT, CLICKHOUSE_PORT, OPS_PORT = 9092, 8123, 9200
FOR_CLIENTS = (
    "prefix",
    "protocols",
    "rules",
    "clickhouse_database",
    "kafka_message_bytes",
    "port_offset",
)


@asynccontextmanager
async def local_stack(
    data_dir: Path,
    registry: Path | None,
    port_offset: int | None,
    listen: str | None,
    workers: int = 1,
) -> AsyncIterator[Stack]:
    given = {"port_offset": port_offset, "listen": listen}
    settings = Settings.load(**{name: each for name, each in given.items() if each is not None})
    if registry:
        read_entries(registry)  # A mistake in it should not wait for the servers to start.
    rules_of(settings, PROTOCOLS)
    plan = plan_of(data_dir, settings, registry, workers)
    print("Starting Kafka, ClickHouse and the roles…", file=sys.stderr, flush=True)
    try:
        async with running(plan, lambda: _tell_clients(plan, settings)) as stack:
            if workers > 1:
                await _warn_of_idle_workers(plan, settings, workers)
            yield stack
    except StackError as error:
        raise UserError(str(error)) from None


def plan_of(data_dir: Path, settings: Settings, registry: Path | None, workers: int = 1) -> Plan:
    offset = settings.port_offset
    kafka = settings.kafka or f"{LOOPBACK}:{KAFKA_PORT + offset}"
    clickhouse = settings.clickhouse or f"http://{LOOPBACK}:{CLICKHOUSE_PORT + offset}"
    env = {"kafka": kafka, "clickhouse": clickhouse, "listen": settings.listen}
    env |= {"port_offset": str(offset)} | _secrets(data_dir, settings)
    env["local_data_dir"] = str(data_dir.resolve())
    if not settings.kafka and "kafka_partitions" not in settings.model_fields_set:
        env["kafka_partitions"] = str(max(2, workers))
    if workers > 1:
        env["reuse_port"] = "true"
    for name in protocols_in_use(settings):
        env |= MANIFESTS[name].local_settings
    protocols = [PROTOCOLS[name] for name in protocols_in_use(settings)]
    endpoints = [API, *(each for protocol in protocols for each in protocol.endpoints)]
    ingresses = [
        Role(
            f"ingress-{each.name}",
            ("ingress", each.name),
            tuple(map(settings.port, each.endpoints)),
        )
        for each in protocols
    ]
    busy = *ingresses, Role("process", ("process",))
    env["public_url"] = NoticeSettings.load().public_url or _address(API, settings)
    hooks = []
    if os.environ.get("FIELDSTREAM_WEBHOOK_URL"):
        WebhookSettings.load()
        hooks.append(Role("sink-webhook", ("sink", "webhook")))
    imports = [("sites", "import", str(registry.absolute()))] if registry else []
    return Plan(
        data_dir=data_dir,
        listen=settings.listen,
        kafka_port=None if settings.kafka else KAFKA_PORT + offset,
        clickhouse_port=None if settings.clickhouse else CLICKHOUSE_PORT + offset,
        ops_port=OPS_PORT + offset,
        mirror=settings.kafka_mirror,
        env={f"FIELDSTREAM_{name.upper()}": value for name, value in env.items()},
        setup=(("migrate",), *imports),
        roles=(
            *busy,
            Role("sink-clickhouse", ("sink", "clickhouse")),
            Role("sink-control", ("sink", "control")),
            Role("sink-notices", ("sink", "notices")),
            *hooks,
            Role("api", ("api",), (settings.port(API),)),
            *[Role("sink-forward", ("sink", "forward"))] * bool(forwarding(settings)),
            *(replace(e, name=f"{e.name}-{n}") for n in range(2, workers + 1) for e in busy),
        ),
        endpoints={"kafka": kafka, "clickhouse": clickhouse}
        | {each.name: _address(each, settings) for each in endpoints},
    )


async def _warn_of_idle_workers(plan: Plan, settings: Settings, workers: int) -> None:
    topics = [settings.named(PROTOCOLS[name].decoded.name) for name in protocols_in_use(settings)]
    local = settings.model_copy(update={"kafka": plan.endpoints["kafka"]})
    if (fewest := min((await partition_counts(local, topics)).values())) < workers:
        print(
            f"Warning: the topics have {fewest} partitions, so only {fewest} of the {workers}"
            f" processors have work. Run `fieldstream repartition {workers}"
            f" --data-dir {shlex.quote(str(plan.data_dir))}`.",
            file=sys.stderr,
        )


def _address(endpoint: Endpoint, settings: Settings) -> str:
    host = LOOPBACK if settings.listen in ("0.0.0.0", "::") else settings.listen
    host = f"[{host}]" if ":" in host else host
    address = endpoint.form.format(host=host, port=settings.port(endpoint))
    return address.replace("http:", "https:") if settings.tls_cert_file else address


def _secrets(data_dir: Path, settings: Settings) -> dict[str, str]:
    """What the settings leave out is made once, and kept in the data folder."""
    found = {}
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        if settings.seal_keys is None:
            found["seal_keys"] = _kept(data_dir / SEAL_KEY, new_key())
        if settings.api_tokens is None:
            token = _kept(data_dir / TOKEN, secrets.token_urlsafe(24))
            found["api_tokens"] = f"local:command:{token}"
    except OSError as error:
        raise UserError(f"Cannot use {data_dir} as the data folder: {error.strerror}.") from None
    return found


def _kept(path: Path, new: str) -> str:
    if not path.exists():
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            print(new, file=file, flush=True)
            os.fsync(file.fileno())
        try:
            os.link(draft, path)  # Unlike a rename, it never replaces a key that is in use.
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    return path.read_text().strip()


def _tell_clients(plan: Plan, settings: Settings) -> None:
    told = settings.model_dump(mode="json", include=set(FOR_CLIENTS))
    told |= {name: plan.endpoints[name] for name in ("kafka", "clickhouse")}
    content = {"settings": told, "endpoints": dict(plan.endpoints)}
    (plan.data_dir / CLIENT).write_text(json.dumps(content, indent=2) + "\n")
