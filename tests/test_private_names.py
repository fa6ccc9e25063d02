"""One module uses each library's private names. An upgrade that moves one fails here."""

import ast
import inspect
import re
from pathlib import Path

import faust
import pytest
from aiokafka import AIOKafkaClient, AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.consumer.fetcher import Fetcher
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.producer.message_accumulator import BatchBuilder, MessageAccumulator, MessageBatch
from aiokafka.producer.sender import Sender
from faust.transport.drivers import aiokafka as driver

from runtime import aiokafka_private
from schemas.moved.table import PACKAGES

ROOT = Path(__file__).parent.parent
USED = {
    "runtime/aiokafka_private.py": [
        (AIOKafkaConsumer, "_client", None),
        (AIOKafkaAdminClient, "_client", None),
        (AIOKafkaProducer, "_sender", None),
        (AIOKafkaProducer, "_message_accumulator", None),
        (Sender, "_message_accumulator", None),
        (MessageAccumulator, "_batches", None),
        (AIOKafkaConsumer, "_coordinator", None),
        (GroupCoordinator, "_coordination_task", None),
        (AIOKafkaConsumer, "_fetcher", None),
        (Fetcher, "_fetch_max_wait_ms", None),
        (BatchBuilder, "_build", "self"),
    ],
    "processors/harness/transport.py": [
        (driver.AIOKafkaConsumerThread, "_consumer", None),
        (driver.Consumer, "_thread", None),
        (driver.Consumer, "_new_consumer_thread", "self"),
        (driver.Consumer, "_wait_next_records", "self timeout"),
        (driver.Consumer, "_to_message", "self tp record"),
        (faust.App, "_create_directories", "self"),
        (faust.App, "_new_transport", "self"),
    ],
}
"""A class and its attribute, or its method with the parameters."""


def private_names(path, of_others=False):
    source = path.read_text()
    found = set(re.findall(r'getattr\([\w.]+, "(\w+)"', source))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            if not (of_others and ast.unparse(node.value) == "self"):
                found.add(node.attr)
        elif isinstance(node, ast.ClassDef) and (node.bases or not of_others):
            found |= {getattr(each, "name", "") for each in node.body}
    return {name for name in found if re.match("_[a-z]", name)}


@pytest.mark.parametrize(("cls", "name", "parameters"), [u for us in USED.values() for u in us])
def test_the_library_still_has_the_name(cls, name, parameters):
    source = "".join(
        inspect.getsource(each)
        for each in cls.__mro__
        if each.__module__.startswith(("faust", "aiokafka"))
    )
    if parameters is None:
        assert re.search(rf"self\.{name}\b[^=\n]* = ", source)
    else:
        assert list(inspect.signature(getattr(cls, name)).parameters) == parameters.split()
        callers = source + inspect.getsource(MessageBatch)
        assert re.search(rf"\.{name}\b", callers), "an override of it would have no effect"


@pytest.mark.parametrize("module", USED)
def test_the_list_is_whole(module):
    assert private_names(ROOT / module) == {name for _, name, _ in USED[module]}


def test_no_other_module_uses_them():
    names = {name for used in USED.values() for _, name, _ in used}
    for path in (each for package in PACKAGES for each in (ROOT / package).rglob("*.py")):
        source = path.read_text()
        if str(path.relative_to(ROOT)) not in USED and re.search("aiokafka|faust", source):
            assert not private_names(path, of_others=True) & names, path
            assert "__defaults__" not in source, path


@pytest.mark.parametrize("make", [AIOKafkaProducer, AIOKafkaConsumer, AIOKafkaAdminClient])
async def test_the_connections_of_each_kind_of_client_are_found(make):
    client = make(bootstrap_servers="127.0.0.1:1")  # It is never started.
    assert isinstance(aiokafka_private.connections(client), AIOKafkaClient)
    aiokafka_private.stop_sending(client)
    await (client.stop() if hasattr(client, "stop") else client.close())
