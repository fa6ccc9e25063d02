"""The `FIELDSTREAM_*` variables, checked at start."""

import os
import socket
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    FilePath,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from runtime.errors import SettingsError, explain
from schemas.catalogue import PROTOCOLS
from schemas.protocol import Endpoint
from schemas.site import listed

API = Endpoint("api", 8000, "http://{host}:{port}")
Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(listed)]


class Variables(BaseSettings):
    """Settings from the environment. An ingress declares its own in a subclass."""

    model_config = SettingsConfigDict(
        env_prefix="FIELDSTREAM_",
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,
    )

    @classmethod
    def load(cls, **given: Any) -> Self:
        try:
            return cls(**given)
        except ValidationError as error:
            name, colon, problem = explain(error).partition(": ")
            field = name.partition(".")[0]  # An entry of a list has its index after the dot.
            where = f"FIELDSTREAM_{field.upper()}" if field in cls.model_fields else name
            raise SettingsError(f"{where}{colon}{problem}") from None


class Settings(Variables):
    prefix: str = Field(default="fieldstream", pattern=r"^[A-Za-z0-9._-]{1,64}$")
    """What the names of topics, consumer groups and transactional ids begin with."""
    protocols: Names = ()
    """The protocols in use, separated by commas; all of them if empty."""
    rules: Names = ()
    """Modules whose `PROCESSORS` run beside the protocols' own, separated by commas."""
    node_id: str = Field(default_factory=socket.gethostname, pattern=r"^[A-Za-z0-9._-]{1,100}$")
    """This process's name, unique among the copies of its role; the host name by default."""
    local_data_dir: str = ""
    """Set by `fieldstream up`, so that the commands that the console advises name its folder."""
    seal_keys: SecretStr | None = None
    """The keys that seal secrets, separated by commas. The first seals; all of them open."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least level that is logged."""

    listen: str = "127.0.0.1"
    """The address on which an ingress or the API listens; `::` is every IPv4 and IPv6 address."""
    port_offset: int = Field(default=0, ge=0, le=55000)
    """Added to every default port."""
    reuse_port: bool = False
    """Lets several copies of an ingress on one host share its ports, as `up --workers` does."""
    ops_listen: str = "127.0.0.1"
    """The address of `/healthz`, `/readyz` and `/metrics`."""
    ops_port: int | None = Field(default=None, ge=0, le=65535)
    """Their port; 9400 by default."""
    tls_cert_file: FilePath | None = None
    """A PEM certificate chain. With it, HTTP listeners speak HTTPS and FTP offers FTPS."""
    tls_key_file: FilePath | None = None
    """The certificate's private key."""
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], NoDecode, BeforeValidator(listed)] = ()
    """Addresses or networks, separated by commas, whose `X-Forwarded-For` and `-Proto` we take."""
    ack_timeout_s: float = Field(default=5, gt=0)
    """How long a device waits for Kafka before it gets its protocol's failure reply."""
    site_rate: float = Field(default=200, gt=0)
    """Messages per second that one site may send to one node; ten seconds' worth may burst."""
    checkpoint_s: float = Field(default=10, gt=0)
    """How often a processor saves its state. An idle sink commits twice as often."""
    halt_after_sites: int = Field(default=3, ge=2)
    """A processor halts when it fails on this many sites, if they are most of its active ones."""
    stalled_after_s: float = Field(default=90, ge=15)
    """A stage of the pipeline that is so far behind raises an alarm about Fieldstream itself."""
    sink_batch_s: float = Field(default=1, gt=0)
    """How long the ClickHouse sink gathers rows before an insert, if the next setting allows."""
    sink_inserts_per_s: float = Field(default=100, ge=1)
    """The most inserts a second by all ClickHouse sinks together, not counting full batches."""
    api_tokens: SecretStr | None = None
    """`name:role:token`, separated by commas. A role is `read`, `handle` or `command`."""

    kafka: str | None = None
    """Bootstrap servers, as `host:port`, separated by commas."""
    kafka_security: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """Kafka's security protocol."""
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    """The SASL mechanism."""
    kafka_user: str | None = None
    """The SASL user."""
    kafka_password: SecretStr | None = None
    """The SASL password."""
    kafka_ca_file: FilePath | None = None
    """The authority that signed the brokers' certificates; the system's by default."""
    kafka_cert_file: FilePath | None = None
    """A client certificate, for mutual TLS."""
    kafka_key_file: FilePath | None = None
    """The client certificate's private key."""
    kafka_partitions: int = Field(default=12, ge=1)
    """The partitions of each new topic; on the local broker, one for each worker and at least 2."""
    kafka_replication: int | None = Field(default=None, ge=1)
    """The replicas of each new topic; by default 3, or as many as there are brokers."""
    kafka_create_topics: bool = True
    """Whether `migrate` creates topics, or only checks them."""
    kafka_message_bytes: int = Field(default=1_000_000, ge=200_000)
    """The largest message that we write. Anything larger travels in pieces."""
    kafka_mirror: str | None = None
    """A Maven repository's URL, or a folder, with the local broker's jars."""

    clickhouse: str | None = Field(default=None, pattern=r"^https?://[^@]+$")
    """ClickHouse's HTTP or HTTPS URL, without credentials."""
    clickhouse_database: str = Field(default="fieldstream", pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")
    """The database."""
    clickhouse_user: str = "default"
    """The user."""
    clickhouse_password: SecretStr = SecretStr("")
    """The password."""
    clickhouse_ca_file: FilePath | None = None
    """The authority that signed ClickHouse's certificate; the system's by default."""
    clickhouse_cluster: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_{}-]+$")
    """A cluster of one shard. With it, tables are replicated and DDL runs `ON CLUSTER`."""
    clickhouse_analyst_role: str | None = Field(default=None, pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")
    """A role that `migrate` keeps: it reads the views, but no raw bytes or personal numbers."""
    retention_days: Names = ()
    """`table=days` or `table=forever` entries, separated by commas, which `migrate` applies."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if "SASL" in self.kafka_security and not (self.kafka_user and self.kafka_password):
            raise ValueError("SASL needs FIELDSTREAM_KAFKA_USER and FIELDSTREAM_KAFKA_PASSWORD")
        if bool(self.tls_cert_file) != bool(self.tls_key_file):
            raise ValueError("FIELDSTREAM_TLS_CERT_FILE and FIELDSTREAM_TLS_KEY_FILE go together")
        return self

    def named(self, name: str) -> str:
        """A topic, group or transactional id under the prefix."""
        return f"{self.prefix}.{name}"

    def port(self, endpoint: Endpoint) -> int:
        variable = f"FIELDSTREAM_{endpoint.name.upper()}_PORT"
        given = os.environ.get(variable)
        if not given:
            return endpoint.port + self.port_offset
        if not (given.isdecimal() and 0 < int(given) < 65536):
            raise SettingsError(f"{variable}: expected a port from 1 to 65535, got {given!r}")
        return int(given)


def protocols_in_use(settings: Settings) -> tuple[str, ...]:
    for name in settings.protocols:
        if name not in PROTOCOLS:
            raise SettingsError(
                f"FIELDSTREAM_PROTOCOLS: {name!r} is not one of {', '.join(PROTOCOLS)}"
            )
    return settings.protocols or tuple(PROTOCOLS)
