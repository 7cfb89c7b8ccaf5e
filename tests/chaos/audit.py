"""Compares what the platform holds with what it acknowledged, and with `flexdesk settle`."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from flexdesk.calculators.folder.results import statements_json
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk.simulation.replaying import issued_statements
from flexdesk_shared.gbtime import MINUTE
from tests.chaos.cluster import POISON


@dataclass
class Findings:
    lost: list = field(default_factory=list)
    duplicated: list = field(default_factory=list)
    checked: Counter = field(default_factory=Counter)

    def compare(self, what, expected, found):
        """Each is a collection in which a thing may appear more than once."""
        expected, found = Counter(expected), Counter(found)
        self.checked[what] += expected.total()
        self.lost += [f"{what}: {each}" for each in (expected - found).elements()]
        self.duplicated += [f"{what}: {each}" for each in (found - expected).elements()]


def readings(findings, sandbox, acknowledged):
    """It must come before the meter files, which would bring a lost reading again."""
    by_unit = defaultdict(dict)
    for (unit, start), power_w in acknowledged.items():
        by_unit[unit][start] = power_w
    for unit, sent in by_unit.items():
        first, path = min(sent), f"/metering/v1/units/{unit}/readings"
        held = sandbox.settlement.get(path, start=first, end=max(sent) + MINUTE)["power_w"]
        stored = [(unit, str(first + n * MINUTE), w) for n, w in enumerate(held) if w is not None]
        findings.compare("readings", [(unit, str(at), w) for at, w in sent.items()], stored)


def instructions(findings, sandbox, folder, acknowledged, endpoints):
    events = sandbox.control_room.events()
    findings.compare(
        "events",
        [(site.id, str(each.span)) for site in folder.sites for each in site.events],
        [(each.unit, str(each.span)) for each in events if each.state != "cancelled"],
    )
    known = [str(each.id) for each in events]
    findings.compare("instructions", list(acknowledged), [e for e in known if e in acknowledged])
    heard, starts = {each["id"] for each in endpoints.taken()}, []
    for hook in sandbox.admin.items("/dispatch/v1/webhooks"):
        feed = list(sandbox.participant(hook["participant"]).notifications())
        findings.compare("feed numbers", range(1, len(feed) + 1), [each.number for each in feed])
        starts += [each.data["id"] for each in feed if each.type == "event.start"]
        accounted_for = [
            each["notification"]
            for each in sandbox.admin.items(f"/dispatch/v1/webhooks/{hook['id']}/deliveries")
            if each["state"] in ("failed", "stale")
            or (each["state"] == "delivered" and each["notification"] in heard)
        ]
        findings.compare("webhooks", [str(each.id) for each in feed], accounted_for)
        findings.checked["of those, reported as failed or stale"] += len(set(accounted_for) - heard)
    findings.compare("starts", [str(e.id) for e in events if e.state == "ended"], starts)


def money(findings, sandbox, folder):
    worked_out = settle_folder(folder)
    issued = issued_statements(sandbox, folder.month, {s.ids["participant"] for s in folder.sites})
    expected, found = (statements_json(folder.month, e)["statements"] for e in (worked_out, issued))
    findings.compare("statements", map(str, expected), map(str, found))
    invoices = sandbox.settlement.invoices()
    findings.compare("invoice numbers", range(1, len(expected) + 1), [e.number for e in invoices])
    findings.compare(
        "invoices",
        [(each["participant"], each["gross"]) for each in expected],
        [(each.participant, str(each.gross)) for each in invoices],
    )


def dead_letters(findings, sandbox):
    """Any but the ones that were meant is a message that never took effect."""
    for name in sandbox.services:
        for letter in sandbox.admin.items(f"/{name}/v1/dead-letters"):
            if not letter["preview"].startswith(POISON):
                findings.lost.append(f"a message set aside by {name}: {letter['error']}")
