"""Gathers the evidence, from the API, the database and the brokers. It judges nothing."""

import asyncio
import json
from collections import defaultdict
from datetime import datetime
from typing import get_args

from aiokafka import AIOKafkaConsumer, TopicPartition

from flexdesk.calculators.folder.results import statements_json
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk.demo.calendar import MONTH
from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk.simulation.replaying import issued_statements
from flexdesk_dispatch.notifications.models import NewsType
from flexdesk_shared.gbtime import MINUTE, WEEK, iso, week_of
from tests import servers
from tests.chaos.cluster import PARTITIONS
from tests.chaos.evidence import Evidence
from tests.chaos.stories import PORTFOLIO

LISTS = {
    "windows": "/declarations/v1/windows",
    "unavailability": "/declarations/v1/unavailability",
    "events": "/dispatch/v1/events",
    "reports": "/settlement/v1/reports",
    "invoices": "/settlement/v1/invoices",
    "failures": "/settlement/v1/service-failures",
    "holds": "/settlement/v1/holds",
    "trade results": "/lfm/v1/trade-results",
    "findings": "/conflicts/v1/findings",
    "exchanged files": "/conflicts/v1/files",
}


def records(sandbox):
    admin = sandbox.admin

    def under(parents, name, path):
        return [each for p in admin.items(parents) for each in admin.items(path.format(p[name]))]

    found = {kind: list(admin.items(path)) for kind, path in LISTS.items()}
    weeks = [week_of(sandbox.now) - n * WEEK for n in range(-2, 14)]
    path = "/declarations/v1/declarations"
    found["declarations"] = [each for week in weeks for each in admin.items(path, week=week)]
    found["closed events"] = [
        admin.get(f"/metering/v1/events/{e['event']}") for e in found["reports"]
    ]
    found["positions"] = under("/lfm/v1/resources", "unit", "/lfm/v1/resources/{}/positions")
    found["awards"] = under("/lfm/v1/tenders", "id", "/lfm/v1/tenders/{}/awards")
    found["home audits"] = [admin.get(f"{PORTFOLIO}/audits/{MONTH}")]
    latest = admin.items("/settlement/v1/statements")
    paths = sorted({f"/settlement/v1/statements/{e['participant']}/{e['month']}" for e in latest})
    found["statements"] = [
        admin.get(path, revision=each["revision"])
        for path in paths
        for each in admin.get(f"{path}/revisions")
    ]
    return found


def stored_readings(sandbox, acknowledged, units):
    """All that these units hold between the first and the last that was acknowledged."""
    stored = []
    for unit in units:
        if minutes := [datetime.fromisoformat(at) for of, at, _ in acknowledged if of == unit]:
            first, path = min(minutes), f"/metering/v1/units/{unit}/readings"
            held = sandbox.settlement.get(path, start=first, end=max(minutes) + MINUTE)["power_w"]
            stored += [(unit, iso(first + n * MINUTE), w) for n, w in enumerate(held)]
    return [each for each in stored if each[2] is not None]


def evidence(sandbox, cluster, folder, **known):
    admin, database = sandbox.admin, cluster.postgres.address
    hooks = {each["participant"]: each["id"] for each in admin.items("/dispatch/v1/webhooks")}
    everyone = [each["id"] for each in admin.items("/declarations/v1/participants")]
    weekly = {site.ids["participant"] for site in folder.sites}
    return Evidence(
        **known,
        records=records(sandbox) | _records_with_no_list(database),
        planned_events=[(s.id, iso(e.start), iso(e.end)) for s in folder.sites for e in s.events],
        settled=statements_json(MONTH, settle_folder(folder))["statements"],
        stated=statements_json(MONTH, issued_statements(sandbox, MONTH, weekly))["statements"],
        news_types=list(get_args(NewsType)),
        feeds={name: _feed(admin, name) for name in everyone},
        deliveries={
            name: list(admin.items(f"/dispatch/v1/webhooks/{hook}/deliveries"))
            for name, hook in hooks.items()
        },
        calls=cluster.endpoints.calls(),
        sent=[
            _message_id(row["value"])
            for name in NAMES
            for row in servers.sql(database, f"select value from {name}.outbox")
        ],
        on_kafka=asyncio.run(_read_kafka(cluster.kafka.settings["kafka"])),
        copies=_copies(database),
        poison=[
            (name, topic, text)
            for topic, text in cluster.poison
            for name in NAMES
            if topic in [each.kind.topic for each in service_called(name).subscriptions]
        ],
        dead_letters=[
            (name, row["topic"], row["value"].partition(b"\xff")[0].decode(errors="replace"))
            for name in NAMES
            for row in servers.sql(database, f"select topic, value from {name}.dead_letters")
        ],
    )


def _records_with_no_list(database):
    query = "select body from {}.copies where topic = '{}'"
    return {
        kind: [json.loads(row["body"]) for row in servers.sql(database, query.format(*source))]
        for kind, *source in (
            ("price notices", "declarations", "prices.notified"),
            ("terms", "declarations", "unit.amended"),
            ("shares", "lfm", "reinforcement.shared"),
        )
    }


def _feed(admin, participant):
    feed, page = [], {"last": 0}
    path = "/dispatch/v1/notifications"
    while (page := admin.get(path, participant=participant, after=page["last"]))["items"]:
        feed += page["items"]
    return feed


def _message_id(value):
    try:
        return json.loads(value)["id"]
    except ValueError:
        return repr(value[:60])


def _copies(database):
    held = defaultdict(lambda: defaultdict(list))
    for name in NAMES:
        for row in servers.sql(database, f"select topic, id, version from {name}.copies"):
            held[row["topic"]][name].append((row["id"], row["version"]))
    return {topic: dict(holders) for topic, holders in held.items()}


async def _read_kafka(address):
    topics = {kind.topic for name in NAMES for kind in service_called(name).publishes}
    found = []
    async with AIOKafkaConsumer(bootstrap_servers=address) as consumer, asyncio.timeout(300):
        parts = [
            TopicPartition(t, n)
            for t in topics & await consumer.topics()
            for n in range(PARTITIONS)
        ]
        consumer.assign(parts)
        await consumer.seek_to_beginning()
        for part, end in (await consumer.end_offsets(parts)).items():
            while await consumer.position(part) < end:
                found.append(_message_id((await consumer.getone(part)).value))
    return found
