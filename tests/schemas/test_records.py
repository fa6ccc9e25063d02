import io
import itertools
import random
from datetime import date

import fastavro
import pytest

from runtime.kafka import partition_of
from schemas import columns, writer
from schemas.avsc import schema_of
from schemas.events import Tick
from schemas.record import RECORDS
from schemas.serde import UndecodableError, _parsed, decode, encode, published

published()  # Loads each protocol, and so declares every record.


@pytest.mark.parametrize("schema_id", RECORDS)
def test_a_record_is_as_it_was_published(schema_id):
    assert published().get(schema_id) == schema_of(RECORDS[schema_id]), "run `make schemas`"


def made_up(schema, rng, named, longs=(0, -1, 63, 64, -(2**63), 2**63 - 1, 2**41)):
    if isinstance(schema, list):
        present = made_up(schema[1], rng, named, longs)
        return rng.choice([None, present, present])
    schema = named.get(schema, {"type": schema}) if isinstance(schema, str) else schema
    if schema.get("logicalType") == "date":
        return date.fromordinal(rng.randrange(700_000, 800_000))
    if schema["type"] == "record":
        named[f"{schema['namespace']}.{schema['name']}"] = schema
        return {each["name"]: made_up(each["type"], rng, named, longs) for each in schema["fields"]}
    if inner := schema.get("items") or schema.get("values"):
        items = rng.choices(
            [made_up(inner, rng, named, longs) for _ in range(2)], k=rng.randrange(5)
        )
        return items if "items" in schema else {f"键{n}": each for n, each in enumerate(items)}
    return {
        "string": rng.choice(["", "a", "瓦斯" * 40]),
        "bytes": rng.randbytes(rng.randrange(200)),
        "long": rng.choice([*longs, rng.getrandbits(41)]),
        "double": rng.choice([0.0, -0.0, rng.uniform(-1e9, 1e9)]),
        "boolean": rng.random() < 0.5,
    }[schema["type"]]


@pytest.mark.parametrize("schema_id", RECORDS)
def test_we_write_the_bytes_that_fastavro_writes(schema_id):
    schema, rng = published()[schema_id], random.Random(schema_id)
    for _ in range(10):
        out = io.BytesIO()
        fastavro.schemaless_writer(out, schema, made_up(schema, rng, {}))
        wire = b"\0" + schema_id.to_bytes(4) + out.getvalue()
        assert encode(decode(wire)) == wire


@pytest.mark.parametrize("schema_id", [n for n in RECORDS if columns.reader_of(published()[n])])
def test_reading_by_column_gives_what_fastavro_reads_or_stands_aside(schema_id):
    schema, rng = published()[schema_id], random.Random(schema_id)
    for n in range(200):
        out = io.BytesIO()
        fastavro.schemaless_writer(out, schema, made_up(schema, rng, {}, (0, -1, 63, 64, 2**41)))
        body = bytearray(out.getvalue())
        if n % 2:
            body[rng.randrange(len(body))] = rng.choice([0, 1, 2, 3, 128, 255])
        ours = columns.reader_of(schema)(bytes(body), 0)
        assert ours or n % 2
        if ours:
            theirs = fastavro.schemaless_reader(io.BytesIO(body), _parsed(schema_id), None)
            assert repr(ours) == repr(theirs)


def test_confluent_framing():
    # Byte 0, schema 3, 64 as a zigzag varint, and a string of one byte.
    wire = bytes.fromhex("00 00000003 8001 02 6e")
    assert encode(Tick(at=64, node="n")) == wire
    assert decode(wire) == Tick(at=64, node="n")
    for bad in (b"", b"\1" + wire[1:], wire[:-1], b"\0\0\0\xff\xff"):
        with pytest.raises(UndecodableError):
            decode(bad)


def test_keys_go_where_the_java_client_sends_them():
    # Kafka's murmur2 gives 479470107 for "abc", and -790332482 for "foobar".
    assert partition_of(b"abc", 1000) == 107
    assert partition_of(b"foobar", 1000) == (2**31 - 790332482) % 1000


COLUMNS = {
    "small numbers": ("substation", "long", lambda rng: rng.randrange(64)),
    "times": ("time", "long", lambda rng: 1_790_000_000_000 + rng.randrange(5000)),
    "small states": ("reported_state", "null_long", lambda rng: rng.randrange(1, 11)),
    "values": ("value", "null_double", lambda rng: rng.choice([0.0, -0.0, rng.random()])),
    "short texts": ("description", "string", lambda rng: "巷" * rng.randrange(21)),
}
ODD = {
    "long": [-1, 63, 64, 255, 256, -64, -65, 2**41, -(2**41), 2**62 - 1],
    "null_long": [None, -1, 63, 64, 300],
    "null_double": [None, 1],
    "string": ["", "x" * 63, "x" * 64, "巷" * 100],
}


def snapshot_with(name, column):
    schema = published()[201]
    fields = made_up(schema, random.Random(0), {}, (0,)) | {name: column}
    fastavro.schemaless_writer(out := io.BytesIO(), _parsed(201), fields)
    return b"\0\0\0\0\xc9" + out.getvalue()


@pytest.mark.parametrize("case", COLUMNS)
def test_a_usual_column_is_written_and_read_at_once(case, monkeypatch):
    name, kind, make = COLUMNS[case]
    rng, taken = random.Random(case), []
    column = [make(rng) for _ in range(500)]
    wire, at_once = snapshot_with(name, column), writer.COLUMNS[kind](column)
    assert at_once and at_once in wire
    key = tuple(kind.split("_")) if "_" in kind else kind
    bulk = columns.MANY[key]
    monkeypatch.setitem(columns.MANY, key, lambda *a: taken.append(bulk(*a)) or taken[-1])
    assert repr(columns.reader_of(published()[201])(wire, 5)[name]) == repr(column)
    assert column in [each[0] for each in taken if each]


@pytest.mark.parametrize("case", COLUMNS)
def test_one_odd_item_anywhere_in_a_long_column_changes_no_byte(case):
    name, kind, make = COLUMNS[case]
    rng = random.Random(case)
    for odd, at in itertools.product(ODD[kind], (0, 1, 250, 499)):
        column = [make(rng) for _ in range(500)]
        column[at] = odd
        record = decode(wire := snapshot_with(name, column))
        assert getattr(record, name) == column
        setattr(record, name, column)
        assert encode(record) == wire


def test_columns_of_text_that_begin_alike_are_not_taken_for_each_other():
    places = [f"工作面{n}" for n in range(200)]
    for column in (places, places, [*places[:-1], "回风"], places, places[:-1]):
        found = decode(snapshot_with("description", column)).description
        assert found == column
        found.clear()  # A rule may change what it is given.
