"""Answers on the ESO's topic, and the messages that get none."""

import json

import pytest

from flexdesk_shared import limits
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.conflicts import ExchangedFile
from tests.conflicts.files import table, theirs
from tests.servers import sql

pytestmark = pytest.mark.services("conflicts")
LETTERS = "/conflicts/v1/dead-letters"


def answers_to(world, database, *said):
    envelope = {"specversion": "1.0", "id": "1", "source": "/eso", "type": "file"}
    values = [json.dumps(envelope | {"data": data}).encode() for data in said]
    bus = world.platform.runtimes["conflicts"].bus
    world.platform.call(bus.publish([Record(ExchangedFile.topic, "eso", v) for v in values]))
    world.rest()
    return [value for (value,) in sql(database, "select value from bus.log where key = 'dso'")]


def test_a_refusal_is_never_refused_and_nor_is_a_message_of_our_own(world, database):
    sound = {"sender": "eso", "name": "a", "refusal": {"faults": ["No"]}}
    faulty, ours = sound | {"refusal": "No"}, {"sender": "dso"}
    assert answers_to(world, database, sound, faulty, ours) == []
    letters = list(world.admin.items(LETTERS))
    assert len(letters) == 2
    for letter in letters:
        world.admin.delete(f"{LETTERS}/{letter['id']}")


def test_a_refusal_fits_in_a_message_and_is_sent_once_whatever_the_file_holds(world, database):
    rows = [row for n in range(6000) for row in theirs(id=n, impact="\0" + "é" * 150)]
    file = {"sender": "eso", "name": "a.csv", "content": table(rows).decode()}
    unnamed = {"sender": "eso", "name": "\0", "content": "\0"}
    long, short = answers_to(world, database, file, file, unnamed)
    assert len(long) < limits.MIB
    assert json.loads(short)["data"]["refusal"]["faults"][0].startswith("data.name: ")
