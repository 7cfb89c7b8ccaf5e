"""From the ESO's file on the topic to the participant's statement, in separate processes."""

import asyncio
import json

import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from flexdesk_shared.messages.base import encode_message
from flexdesk_shared.messages.conflicts import ExchangedFile
from tests.conflicts.files import HIERARCHY, table, theirs
from tests.world import MW, at, stamp

pytestmark = [
    pytest.mark.slow,
    pytest.mark.services("dispatch", "metering", "settlement", "conflicts"),
]


async def gateway(servers, topic, files, *, until):
    """Writes files as the ESO's gateway would, and reads ours up to one whose name says so."""
    async with AIOKafkaProducer(bootstrap_servers=servers) as producer:
        for name, content in files.items():
            message = ExchangedFile(sender="eso", name=name, content=content.decode())
            await producer.send_and_wait(
                topic, encode_message(message, at("8 12:00"), ""), key=b"eso"
            )
        partitions = await producer.partitions_for(topic)
    heard = []
    async with AIOKafkaConsumer(bootstrap_servers=servers, fetch_max_wait_ms=20) as consumer:
        consumer.assign([TopicPartition(topic, number) for number in partitions])
        await consumer.seek_to_beginning()
        while not (heard and until in heard[-1]["name"]):
            record = await asyncio.wait_for(consumer.getone(), 60)
            heard += [json.loads(record.value)["data"]] if record.key == b"dso" else []
    return heard


def test_an_eso_file_amends_a_window_tells_everyone_and_leaves_the_fee_paid(
    separate, broker, receiver
):
    world = separate
    world.add_zone(services=["secure"])
    world.add_unit().post("/dispatch/v1/webhooks", {"url": receiver.url})
    world.admin.put("/conflicts/v1/network/hierarchy", HIERARCHY)
    world.admin.put("/conflicts/v1/rules", {"marginal_price": 100})
    world.declare("gen", "secure", ("12 17:00", "12 18:00"))
    world.accept("gen", "secure", "12 17:00", "12 18:00")
    world.rest()

    files = {
        "faulty.csv": table(theirs(id=40, mw=-1)),
        "good.csv": table(theirs(id=41, scenario="EMN")),
    }
    topic = world.kafka_prefix + ExchangedFile.topic
    schedule, refusal, amend = asyncio.run(gateway(broker["kafka"], topic, files, until="amend"))

    assert len(json.loads(schedule["content"])["services"]) == 2
    assert refusal["refusal"]["transaction_ids"] == [40]
    assert "faulty.csv row 2" in refusal["refusal"]["faults"][0]
    (amendment,) = json.loads(amend["content"])["amendments"]
    assert (amendment["related_transaction_id"], amendment["must_act"]) == (41, "DSO")
    world.rest()
    (news,) = receiver.taken("window.withdrawn")
    assert [part["end"] for part in news["data"]["withdrawn"]] == [stamp("12 17:30")]

    world.advance("12 19:00")
    world.send("gen", "12 17:00", [MW] * 60)
    world.advance("2026-02-04 00:00")
    (line,) = world.statement()["lines"]
    assert [event["start"] for event in line["events"]] == [stamp("12 17:30")]
    assert (line["availability"], line["utilisation"]) == ("75.00", "75.00")


@pytest.mark.services("conflicts")
def test_every_codec_and_mode_is_taken_and_whatever_is_unreadable_is_refused(separate, broker):
    world, topic = separate, separate.kafka_prefix + ExchangedFile.topic
    attributes = {"specversion": "1.0", "id": "1", "source": "/eso", "type": "file"}
    binary = [(f"ce_{name}", value.encode()) for name, value in attributes.items()]
    binary.append(("content-type", b"application/json; charset=UTF-8"))

    def data(number, **changes):
        content = table(theirs(id=number, ends=["17:00", "17:30", "18:00"])).decode()
        return {"sender": "eso", "name": f"{number}.csv", "content": content} | changes

    def structured(number, **changes):
        return json.dumps(attributes | {"data": data(number, **changes)}).encode(), []

    sent = [
        (None, b"\xff\0 not JSON", []),
        (None, *structured(90, sender="ESO")),
        (None, *structured(91, content=None)),
        *((codec, *structured(n)) for n, codec in enumerate(["gzip", "snappy", "lz4", "zstd"])),
        (None, json.dumps(data(4)).encode(), binary),
    ]

    async def send():
        for codec, value, headers in sent:
            options = {"bootstrap_servers": broker["kafka"], "compression_type": codec}
            async with AIOKafkaProducer(**options) as producer:
                await producer.send_and_wait(topic, value, key=b"eso", headers=headers)

    asyncio.run(send())
    world.rest()
    files = world.room.items("/conflicts/v1/files", sender="eso", kind="services")
    assert [each["transaction_ids"] for each in files] == [[0], [1], [2], [3], [4]]
    answers = asyncio.run(gateway(broker["kafka"], topic, {}, until="91.csv"))
    assert [(each["name"], each["refusal"]["transaction_ids"]) for each in answers] == [
        ("unreadable message", []),
        ("90.csv", [90]),
        ("91.csv", []),
    ]
    places = [each["refusal"]["faults"][0].partition(":")[0] for each in answers]
    assert places == ["the record", "data.sender", "data.content"]
