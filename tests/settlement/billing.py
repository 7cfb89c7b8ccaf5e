"""Short ways to live and to bill a month, for the tests of billing."""

import csv
import io
from decimal import Decimal

import pypdfium2

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk_settlement.issuing import drafts
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements import pending
from flexdesk_shared.gbtime import MINUTE, Month
from tests.world import at

API = "/settlement/v1"
BANK = {"name": "Acme Ltd", "sort_code": "012345", "number": "00123456"}
DETAILS = {"address": "2 Mill Lane, Rugby", "vat_number": "GB999999973", "bank_account": BANK}
OPERATOR = {
    "name": "Midland Networks",
    "address": "1 Grid Road\nWarwick",
    "vat_number": "GB 123 4567 82",
    "bank_account": {"name": "Midland Networks", "sort_code": "65-43-21", "number": "87654321"},
}


def open_books(world, *participants):
    world.admin.put(f"{API}/operator", OPERATOR)
    for name in participants:
        world.add_participant(name, **DETAILS)


def call(world, unit, start, watts, service="dynamic"):
    """An event with a minute for each reading, which has closed when this returns."""
    start = at(start)
    end = start + len(watts) * MINUTE
    world.advance(start - 15 * MINUTE)
    event = world.instruct(unit, service, start=start, end=end)
    world.advance(end)
    world.send(unit, start, watts)
    world.advance(end + 5 * MINUTE)
    return event["id"]


class Scheme:
    """Stands in for a scheme with no windows, so that a test can state any lines it likes."""

    def __init__(self, world, monkeypatch):
        self._world, self._lines = world, {}
        monkeypatch.setattr(drafts, "SOURCES", (self._source, *drafts.SOURCES))

    async def _source(self, tx, participant, month, tariff):
        return self._lines.get((participant, month), []), []

    def states(self, *lines, participant="acme", month="2026-01"):
        """Each is a line, or its pounds."""
        self._lines[participant, month] = [
            each if isinstance(each, Line) else market_line(each) for each in lines
        ]
        span = Month(month).span
        self._world.transact(
            "settlement", lambda tx: pending.mark_stale(tx, participant, span, earns=True)
        )


def market_line(pounds, **more):
    return Line(unit="solar", service="market", utilisation=Decimal(pounds), **more)


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def text_of(pdf):
    pages = pypdfium2.PdfDocument(pdf)
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pages)


def notified(client, kind="statement.changed"):
    return [each.data for each in client.notifications() if each.type == kind]


def queued(world):
    """The kind and worth of each item in the settlement team's queue."""
    world.rest()
    return [(each["kind"], each["worth"]) for each in world.settlement.get(f"{API}/queue")["items"]]


def settled_offline(client, folder, participant="acme", month="2026-01"):
    """The gross that `flexdesk settle` makes of a statement's export."""
    client.export(participant, month, folder)
    (only,) = settle_folder(read_folder(folder, Month(month), FolderOptions()))
    return only.totals.gross
