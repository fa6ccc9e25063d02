"""The contract says for each topic how to drop repeats. That must drop them, and nothing else."""

import re
from contextlib import suppress

import pytest

from runtime.seal import Seal
from schemas.catalogue import topics
from schemas.events import Command, Tick
from schemas.requests import ApiRequest
from schemas.serde import UndecodableError, decode, encode

PUBLIC = [each for each in topics() if each.records]


def named_by(topic):
    return re.findall(r"`(\w+)`", topic.identity.partition(";")[0])


def readable(values):
    """Other tests have written what is no record."""
    for each in values:
        with suppress(UndecodableError):
            yield decode(each)


def meaning_of(record, seal):
    """A command's retry is made anew, and what a replay leaves unchanged says that it is one."""
    if isinstance(record, Command):
        return record.protocol, record.site_id, record.name
    if isinstance(record, ApiRequest):  # Each try seals it anew.
        return vars(record) | {"fingerprint": seal.open(record.fingerprint)}
    return {name: each for name, each in vars(record).items() if name != "replayed"}


@pytest.mark.parametrize("topic", PUBLIC, ids=lambda topic: topic.name)
def test_a_recipe_names_fields_that_each_record_has(topic):
    if names := set(named_by(topic)):
        fields = [set(each.__dataclass_fields__) for each in topic.records if each is not Tick]
        assert all(names & each for each in fields)
        assert names <= set.union(*fields)
    else:
        assert topic.identity.startswith("the whole message")


async def test_no_recipe_drops_a_message_that_says_something_else(demo):
    """On all that the demo and the tests before this one have published."""
    read, wrong, seal = 0, {}, Seal.of(demo.settings)
    for topic in PUBLIC:
        kept, names = {}, named_by(topic)
        for record in readable(await demo.values(topic)):
            name = tuple(getattr(record, each, None) for each in names)
            if not any(name):
                name = encode(record)
            if meaning_of(kept.setdefault(name, record), seal) != meaning_of(record, seal):
                wrong[topic.name] = kept[name], record
        read += bool(kept)
    assert wrong == {}
    assert read >= len(PUBLIC) - 5
