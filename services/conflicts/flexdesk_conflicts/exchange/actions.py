"""Taking the ESO's files, and sending ours."""

import asyncio
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import get_args

from prometheus_client import Counter

from flexdesk_conflicts.detection.rules import unknown_product
from flexdesk_conflicts.exchange import store
from flexdesk_conflicts.exchange.records import FileRecord, NewFile, Receipt, RecordKind
from flexdesk_conflicts.exchange.splitting import split_amendments, split_services
from flexdesk_conflicts.int009.models import (
    AMEND_FILE,
    SERVICES_FILE,
    AmendFile,
    Amendment,
    Service,
    ServicesFile,
)
from flexdesk_conflicts.int009.reading import Line, read_lines
from flexdesk_conflicts.network import store as network
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.days import day_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import HALF_HOUR
from flexdesk_shared.messages.conflicts import ExchangedFile
from flexdesk_shared.metrics import start_at_zero
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark

FILES = Counter("flexdesk_int009_files", "Files exchanged", ["service", "sender", "kind"])
start_at_zero(FILES, "conflicts", ["dso", "eso"], get_args(RecordKind))


@dataclass(frozen=True)
class Incoming:
    name: str
    data: bytes
    lines: list[Line]
    digests: dict[int, str]
    """Of what each transaction says, whatever its form or the order of its rows."""


def parse(
    data: bytes, name: str, dates: DateOrder | None = None, decimal: DecimalMark | None = None
) -> Incoming:
    lines = read_lines(data, name, "eso", dates, decimal)
    if not lines:
        raise BadInput("it has no rows; to take a service out, send it as cancelled", where=name)
    said: dict[int, set[bytes]] = defaultdict(set)
    for line in lines:
        kind = Service if isinstance(line.item, Service) else Amendment
        values = (getattr(line.item, field) for field in kind.model_fields)
        plain = [each.normalize() if isinstance(each, Decimal) else each for each in values]
        written = "\t".join(map(str, (line.sent_at, *plain)))
        said[line.transaction_id].add(hashlib.sha256(written.encode()).digest())
    digests = {
        number: hashlib.sha256(b"".join(sorted(rows))).hexdigest() for number, rows in said.items()
    }
    return Incoming(name, data, lines, digests)


async def receive(tx: Tx, file: Incoming) -> Receipt:
    """It refuses, if it does, before it has changed anything."""
    unchecked = await _unchecked(tx, file.lines)
    await store.lock_files(tx)
    earlier = await store.received(tx, list(file.digests))
    for number, (digest, _) in earlier.items():
        if digest != file.digests[number]:
            cause = f"transaction {number} has already come, with other content; use a new ID"
            raise NotAllowed(cause, where=file.name)
    new = {number: digest for number, digest in file.digests.items() if number not in earlier}
    if not new and (first := await store.record(tx, min(at for _, at in earlier.values()))):
        return Receipt(file=first, repeated=True, unchecked=unchecked)
    lines = [line for line in file.lines if line.transaction_id in new]
    described = NewFile(
        sender="eso",
        kind="services" if isinstance(lines[0].item, Service) else "amend",
        name=file.name,
        at=tx.now,
        transaction_ids=sorted(file.digests),
        rows=len(file.lines),
    )
    record = await add_file(tx, described, file.data)
    await store.add_lines(tx, record.number, new, lines)
    ends = {line.item.availability_window for line in lines}
    await schedule.mark_stale(tx, (day_of(end - HALF_HOUR) for end in ends))
    return Receipt(file=record, repeated=False, unchecked=unchecked)


async def _unchecked(tx: Tx, lines: Sequence[Line]) -> list[str]:
    hierarchy, rules = (await network.network(tx)).hierarchy, await schedule.rules(tx)
    places = {line.item.network_location: line.place for line in reversed(lines)}
    products = {
        line.item.service_type: line.place
        for line in reversed(lines)
        if isinstance(line.item, Service)
    }
    return [
        *(f"{at}: {hierarchy.why_not(n)}" for n, at in places.items() if not hierarchy.find(n)),
        *(f"{at}: {unknown_product(n)}" for n, at in products.items() if not rules.type_of(n)),
    ]


async def send_services(tx: Tx, services: Sequence[Service]) -> list[FileRecord]:
    """Sends them in as many files as it takes, each a transaction of its own."""
    sent = []
    for rows in await asyncio.to_thread(split_services, services):
        file = ServicesFile(
            transaction_type=SERVICES_FILE,
            transaction_id=await _new_id(tx),
            transaction_datetime=tx.now,
            services=rows,
        )
        sent.append(await _send(tx, file, "services", len(rows)))
    return sent


async def send_amendments(tx: Tx, amendments: list[Amendment]) -> int:
    """Returns the transaction's ID, or the first one's if they need several files."""
    ids = []
    for rows in split_amendments(amendments) or [[]]:
        ids.append(await _new_id(tx))
        file = AmendFile(
            transaction_type=AMEND_FILE,
            transaction_id=ids[-1],
            transaction_datetime=tx.now,
            amendments=rows,
        )
        await _send(tx, file, "amend", len(rows))
    return ids[0]


async def _new_id(tx: Tx) -> int:
    await store.lock_files(tx)
    return await store.next_transaction_id(tx)


async def _send(tx: Tx, file: ServicesFile | AmendFile, kind: RecordKind, rows: int) -> FileRecord:
    name, text = f"dso-{kind}-{file.transaction_id}.json", file.model_dump_json()
    await tx.publish(ExchangedFile(sender="dso", name=name, content=text))
    described = NewFile(
        sender="dso",
        kind=kind,
        name=name,
        at=tx.now,
        transaction_ids=[file.transaction_id],
        rows=rows,
    )
    return await add_file(tx, described, text.encode())


async def add_file(tx: Tx, file: NewFile, content: bytes) -> FileRecord:
    FILES.labels(tx.service, file.sender, file.kind).inc()
    return await store.add(tx, file, content)
