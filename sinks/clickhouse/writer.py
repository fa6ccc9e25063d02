"""Inserting Kafka messages. One bad record neither blocks the others nor vanishes."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any

from fastavro import parse_schema, schemaless_reader

from runtime.logs import log
from schemas.events import Reject, Retraction
from schemas.serde import HEADER_BYTES, encode, published
from schemas.words import Phrase
from sinks.clickhouse.client import ClickHouseError, cause_of, code_of
from sinks.clickhouse.cluster import UngrantedError, replicas_of
from sinks.clickhouse.container import container
from sinks.clickhouse.durability import durable
from sinks.clickhouse.pathway import DriftError, Pathways
from sinks.clickhouse.screening import in_place_of, screen
from sinks.clickhouse.withdrawal import withdraw
from sinks.unreadable import reject_of

# The error codes that blame the data: parsing, ranges, nulls, and arrays of unequal length.
DATA_ERRORS = {6, 27, 32, 33, 38, 41, 53, 69, 70, 117, 128, 131, 190, 321, 349, 376, 407}
RETRACTION = b"\0" + Retraction.schema_id.to_bytes(4)
INSERT_SETTINGS = {
    "max_partitions_per_insert_block": 0,
    "input_format_null_as_default": 1,
    "async_insert": 0,
    # Views and merges drop repeats anyway, and looking for them here costs as much as the insert.
    "optimize_on_insert": 0,
    # Whatever the user's profile says, a view that fails must fail the insert.
    "materialized_views_ignore_errors": 0,
}


class Writer:
    """Its methods block, and raise ClickHouseError for what a retry may cure."""

    def __init__(self, client: Any, cluster: str | None = None) -> None:
        self.inserts = 0
        """How many it has sent."""
        self._client, self._cluster, self._warned = client, cluster, False
        self._settings = self._insert_settings()
        self._pathways = Pathways(client)
        self._schemas: dict[int, str] = {}
        self._load_schemas()

    def write(self, messages: Iterable[Any]) -> tuple[int, int]:
        """Returns how many records were inserted, and how many became rejects."""
        by_header: dict[bytes, list[Any]] = defaultdict(list)
        for message in messages:
            if message.value is not None:
                by_header[message.value[:HEADER_BYTES]].append(message)
            elif removal := in_place_of(message):
                by_header[removal.value[:HEADER_BYTES]].append(removal)
        groups, rejects = self._sorted(by_header)
        self._settings = self._insert_settings()
        inserted = 0
        with self._pathways.whole(groups):
            # First, or a wrong row could outrank its correction in a merge, and take it along.
            withdraw(self._client, by_header.get(RETRACTION, ()))
            for schema_id, group in groups.items():
                fit, bad = screen(schema_id, group)
                bad += self._insert_or_sift(schema_id, fit) if fit else []
                inserted, rejects = inserted + len(group) - len(bad), rejects + bad
            # Again, since a batch may hold both a row and its retraction.
            withdraw(self._client, by_header.get(RETRACTION, ()))
        if rejects:
            with self._pathways.whole([Reject.schema_id]):
                self._insert(Reject.schema_id, map(encode, rejects))
        return inserted, len(rejects)

    def _insert_settings(self) -> dict[str, Any]:
        """Asked anew for each batch: a cluster gains replicas, or shards, while we run."""
        replicas = None
        try:
            replicas = replicas_of(self._client, self._cluster) if self._cluster else None
        except UngrantedError as error:
            if not self._warned:
                log.warning("the cluster is not checked", error=str(error))
            self._warned = True
        return INSERT_SETTINGS | durable(self._client, replicas)

    def _sorted(
        self, by_header: dict[bytes, list[Any]]
    ) -> tuple[dict[int, list[Any]], list[Reject]]:
        """The messages to insert, by schema id. Records that have no table, as ticks, are left."""
        groups, rejects, reloaded = {}, list[Reject](), False
        for header, group in by_header.items():
            framed = len(header) == HEADER_BYTES and header[0] == 0
            schema_id = int.from_bytes(header) if framed else -1
            if not (reloaded or schema_id in self._schemas or schema_id in published()):
                self._load_schemas()
                reloaded = True
            if schema_id in self._pathways or schema_id in self._schemas:
                groups[schema_id] = group
            elif schema_id not in published():
                detail = Phrase("reject.unknown_schema")
                rejects += [reject_of(each, "unknown_schema", detail) for each in group]
        return groups, rejects

    def _load_schemas(self) -> None:
        rows = self._client.query(
            "SELECT name, comment FROM system.tables"
            " WHERE database = currentDatabase() AND match(name, '^in_[0-9]+$')"
        ).result_rows
        self._schemas |= {int(name.removeprefix("in_")): schema for name, schema in rows}

    def _insert(self, schema_id: int, values: Iterable[bytes]) -> None:
        if schema_id not in self._schemas:  # Its landing table was missing when we last looked.
            self._load_schemas()
        if schema_id not in self._schemas:
            raise DriftError(f"run `fieldstream migrate`: in_{schema_id} is missing")
        block = container(self._schemas[schema_id], values)
        self.inserts += 1
        self._client.raw_insert(f"in_{schema_id}", None, block, self._settings, "Avro")

    def _insert_or_sift(self, schema_id: int, messages: Sequence[Any]) -> list[Reject]:
        try:
            self._insert(schema_id, (each.value for each in messages))
        except ClickHouseError as error:
            if not self._blames_data(error, schema_id, messages):
                raise
            if len(messages) == 1:
                return [reject_of(messages[0], "unstorable", cause_of(error))]
        else:
            return []
        half = len(messages) // 2
        first = self._insert_or_sift(schema_id, messages[:half])
        return first + self._insert_or_sift(schema_id, messages[half:])

    def _blames_data(self, error: Exception, schema_id: int, messages: Sequence[Any]) -> bool:
        if code_of(error) in DATA_ERRORS:
            return True
        if code_of(error) is None:
            return False
        # A damaged length shows as a memory limit or a library's exception, as real trouble does.
        schema = parse_schema(json.loads(self._schemas[schema_id]))
        try:
            for each in messages:
                schemaless_reader(BytesIO(each.value[HEADER_BYTES:]), schema, None)
        except Exception:
            return True
        return False
