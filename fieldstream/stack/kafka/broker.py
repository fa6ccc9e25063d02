"""The settings and command lines of one KRaft node that is both broker and controller."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fieldstream.stack.child import Command
from fieldstream.stack.kafka.jars import fetch_jars, pinned_jars
from fieldstream.stack.kafka.java import find_java
from fieldstream.stack.plan import LOOPBACK

CLUSTER_ID = "ZmllbGRzdHJlYW0tbG9jYQ"
_CONFIG = "server.properties"
_DATA = "data"  # Relative, since log.dirs would split a path at a comma.

_JVM_FLAGS = (
    "-Xms128m",
    "-Xmx512m",
    "-XX:+UseSerialGC",
    # The optimising compiler would compete with the roles for the cores.
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-XX:+ExitOnOutOfMemoryError",
    "--enable-native-access=ALL-UNNAMED",  # The codecs are native libraries.
    "-Djava.net.preferIPv4Stack=true",
    "-Dlog4j.provider=org.apache.logging.log4j.simple.internal.SimpleProvider",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
)

_TUNING = {
    "auto.create.topics.enable": "false",
    "group.initial.rebalance.delay.ms": "0",
    "offsets.topic.num.partitions": "1",
    "offsets.topic.segment.bytes": str(16 * 2**20),
    # A stack that was off for weeks must carry on where it stopped.
    "offsets.retention.minutes": str(365 * 24 * 60),
    "transaction.state.log.num.partitions": "1",
    "transaction.state.log.segment.bytes": str(16 * 2**20),
    # An abandoned transaction holds up read_committed consumers until it is aborted.
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": "1000",
    # After a kill, the new broker is refused until the old one's session has run out.
    "broker.session.timeout.ms": "3000",
    "broker.heartbeat.interval.ms": "500",
    # An idle controller would write and sync an empty record twice a second.
    "metadata.max.idle.interval.ms": "10000",
    # There is no second replica, so a batch is on disk before it is acknowledged.
    "log.flush.interval.messages": "1",
    # Only closed segments are compacted or expired, and a crash re-reads the open ones.
    "log.segment.bytes": str(64 * 2**20),
    "log.roll.hours": "24",
    "log.index.size.max.bytes": str(2**20),
    "log.cleaner.dedupe.buffer.size": str(16 * 2**20),
    "log.cleaner.backoff.ms": "5000",
    "num.network.threads": "2",
    "num.io.threads": "8",
    "background.threads": "2",
    "group.coordinator.threads": "1",
}


@dataclass(frozen=True)
class Kafka:
    """An installed Kafka."""

    java: Path
    jars: tuple[Path, ...]

    def command(self, home: Path, main_class: str, *args: str) -> Command:
        class_path = os.pathsep.join(map(str, self.jars))
        argv = (str(self.java), *_JVM_FLAGS, "-cp", class_path, main_class, *args)
        # Java reads file names in the locale's encoding.
        return Command(argv, {"LC_ALL": "C.UTF-8"}, home)


async def install_kafka(mirror: str | None = None) -> Kafka:
    return Kafka(await find_java(), tuple(await fetch_jars(pinned_jars(), mirror)))


@dataclass(frozen=True)
class Broker:
    home: Path
    port: int
    controller_port: int
    node_id: int = 1
    voters: Mapping[int, int] = field(default_factory=dict)  # Node id to controller port.
    extra: Mapping[str, str] = field(default_factory=dict)  # Overrides any property.

    @property
    def formatted(self) -> bool:
        return (self.home / _DATA / "meta.properties").exists()

    def properties(self) -> dict[str, str]:
        # Static voters are not kept in the data, so the ports may differ at the next start.
        voters = self.voters or {self.node_id: self.controller_port}
        replicas = min(len(voters), 3)
        quorum = str(replicas // 2 + 1)
        clients = f"PLAINTEXT://{LOOPBACK}:{self.port}"
        return {
            "process.roles": "broker,controller",
            "node.id": str(self.node_id),
            "controller.quorum.voters": ",".join(f"{n}@{LOOPBACK}:{p}" for n, p in voters.items()),
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{clients},CONTROLLER://{LOOPBACK}:{self.controller_port}",
            "advertised.listeners": clients,
            "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT",
            "log.dirs": _DATA,
            "default.replication.factor": str(replicas),
            "min.insync.replicas": quorum,
            "offsets.topic.replication.factor": str(replicas),
            "transaction.state.log.replication.factor": str(replicas),
            "transaction.state.log.min.isr": quorum,
            **_TUNING,
            **self.extra,
        }

    def write_config(self) -> None:
        self.home.mkdir(parents=True, exist_ok=True)
        lines = (f"{key}={_escaped(value)}\n" for key, value in self.properties().items())
        (self.home / _CONFIG).write_text("".join(lines), encoding="ascii")

    def format_command(self, kafka: Kafka, *options: str) -> Command:
        """Run once, before the first start. `options` may be, say, `--add-scram`."""
        args = ("format", "--cluster-id", CLUSTER_ID, "--config", _CONFIG, *options)
        return kafka.command(self.home, "kafka.tools.StorageTool", *args)

    def start_command(self, kafka: Kafka) -> Command:
        return kafka.command(self.home, "kafka.Kafka", _CONFIG)


def _escaped(value: str) -> str:
    """Java reads a properties file as Latin-1, with \\uXXXX for each UTF-16 unit beyond."""
    return "".join(
        char
        if " " <= char <= "~" and char != "\\"
        else "\\u" + char.encode("utf-16-be").hex(" ", 2).replace(" ", "\\u")
        for char in value
    )
