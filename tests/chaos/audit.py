"""Judges the evidence. Nothing here talks to the platform, so each check can be shown to fail."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from flexdesk.demo.calendar import MONTH
from flexdesk_shared.gbtime import iso
from tests.chaos import notices

UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
SERVICES = ("secure", "dynamic", "sustain-evening", "curtailment_market")
DIFFER_BY_CHANCE = {
    "events": {"acknowledged_at", "version"},  # Only the run with faults has webhooks.
    "invoices": {"number", "reference"},  # Those of one moment are made in any order.
    "statements": {"invoices"},
    "holds": {"decided_by"},  # Each run has credentials of its own.
    # The DSO's schedule goes out whenever it has changed, so its files take numbers by chance.
    "exchanged files": {"number", "name", "sha256", "transaction_ids"},
    "findings": {"amend_transaction_id"},
}


@dataclass
class Findings:
    """What should exist and does not is lost. What exists with no cause is duplicated."""

    lost: list = field(default_factory=list)
    duplicated: list = field(default_factory=list)
    checked: Counter = field(default_factory=Counter)

    def compare(self, what, expected, found):
        """Each is a collection in which a thing may appear more than once."""
        expected, found = Counter(map(_text, expected)), Counter(map(_text, found))
        self.checked[what] += expected.total()
        self.lost += [f"{what}: {each}" for each in (expected - found).elements()]
        self.duplicated += [f"{what}: {each}" for each in (found - expected).elements()]

    def require(self, what, expected, found):
        """As `compare`, where more may be found, and a thing may be found twice."""
        found = set(map(_text, found))
        self.compare(what, expected, [each for each in expected if _text(each) in found])


def audit(evidence):
    findings = Findings()
    for check in CHECKS:
        check(evidence, findings)
    return findings


def the_month_was_full(evidence, findings):
    """So that no other check can pass by having nothing to compare."""
    records = evidence.records
    lines = [line["service"] for each in records["statements"] for line in each["lines"]]
    news = [each["type"] for feed in evidence.feeds.values() for each in feed]
    held = {**vars(evidence), **vars(evidence.acknowledged), **records}
    wanted = [*records, *vars(evidence.acknowledged), "settled", "sent", "copies", "calls"]
    findings.require("kinds of evidence", wanted, [name for name in held if held[name]])
    findings.require("services paid", SERVICES, lines)
    findings.require("types of notification", evidence.news_types, news)


def readings_are_kept(evidence, findings):
    findings.compare("readings", evidence.acknowledged.readings, evidence.readings)


def events_ran(evidence, findings):
    events, units = evidence.records["events"], {unit for unit, *_ in evidence.planned_events}
    ran = [(e["unit"], e["start"], e["end"]) for e in events if e["state"] == "ended"]
    findings.compare("events", evidence.planned_events, [e for e in ran if e[0] in units])
    findings.require("instructions", evidence.acknowledged.instructions, [e["id"] for e in events])


def records_are_as_without_faults(evidence, findings):
    for kind, expected in evidence.reference.items():
        both = (_comparable(kind, each) for each in (expected, evidence.records[kind]))
        findings.compare(f"{kind} beside the reference", *both)


def money_adds_up(evidence, findings):
    findings.compare("statements", evidence.settled, evidence.stated)
    invoices = evidence.records["invoices"]
    numbers = [each["number"] for each in invoices]
    findings.compare("invoice numbers", range(1, len(invoices) + 1), numbers)
    latest = {each["participant"]: each["gross"] for each in evidence.records["statements"]}
    due = [(participant, gross) for participant, gross in latest.items() if gross != "0.00"]
    findings.compare("invoices", due, [(e["participant"], e["gross"]) for e in invoices])


def revisions_have_causes(evidence, findings):
    acknowledged, records = evidence.acknowledged, evidence.records
    revised = [each["participant"] for each in records["statements"] if each["revision"] > 1]
    findings.compare("revised statements", acknowledged.corrections, revised)
    for report in records["reports"]:
        most = 1 + acknowledged.meter_files.count(report["unit"])
        made = [(report["event"], number) for number in range(1, report["revision"] + 1)]
        findings.compare("revisions of reports", made[:most], made)


def notifications_match_their_sources(evidence, findings):
    news = [each for feed in evidence.feeds.values() for each in feed]
    told = [(each["type"], notices.subject(each["type"], each["data"])) for each in news]
    findings.compare("notifications", notices.called_for(evidence), told)
    last_told = {about: each["data"] for (_, about), each in zip(told, news, strict=True)}
    for family, (kind, _) in notices.SOURCES.items():
        for record in evidence.records.get(kind, ()):
            data = last_told.get(notices.subject(family, record))
            if data and record.get("state") != "superseded":
                # An event's last versions tell nobody: its stop went out a minute before its end.
                passing = {"version", "state", "spent_limits"} if kind == "events" else set()
                shared = sorted(record.keys() & data.keys() - passing)
                wanted, said = ({key: each[key] for key in shared} for each in (record, data))
                findings.require("last notifications' contents", [wanted], [said])


def feeds_are_whole(evidence, findings):
    for participant, feed in evidence.feeds.items():
        numbers = [(participant, each["number"]) for each in feed]
        findings.compare("feed numbers", [(participant, n + 1) for n in range(len(feed))], numbers)


def webhooks_arrived(evidence, findings):
    """An endpoint may hear one twice, under the same ID, which is no duplicate."""
    for participant, feed in evidence.feeds.items():
        log = evidence.deliveries.get(participant, [])
        findings.compare("deliveries", [e["id"] for e in feed], [e["notification"] for e in log])
        calls = [each for each in evidence.calls if each["endpoint"] == participant]
        taken = {_text(_as_sent(e["body"])): e["body"]["id"] for e in calls if e["status"] == 200}
        refused = {each["body"]["id"] for each in calls if each["status"] != 200}
        states = {each["notification"]: each["state"] for each in log}
        excused = [e for e in feed if _is_excused(e, feed, log, refused)]
        excused = [each for each in excused if each["id"] not in taken.values()]
        owed = [each for each in feed if each not in excused]
        findings.compare("webhooks", map(_as_sent, owed), map(json.loads, taken))
        logged = [(each["id"], states.get(each["id"])) for each in owed]
        findings.require("deliveries logged", [(e["id"], "delivered") for e in owed], logged)
        findings.checked["webhooks failed or stale through an endpoint's fault"] += len(excused)


def the_bus_lost_nothing(evidence, findings):
    findings.require("messages on Kafka", evidence.sent, evidence.on_kafka)
    ended = {each["id"] for each in evidence.records["events"] if each["state"] == "ended"}
    for topic, holders in evidence.copies.items():
        newest = dict(sorted(copy for copies in holders.values() for copy in copies))
        for service, copies in holders.items():
            wanted, held = ([(service, topic, *e) for e in of] for of in (newest.items(), copies))
            if (service, topic) == ("declarations", "dispatch.issued"):  # It keeps no others.
                wanted = [each for each in wanted if each[2] in ended]
            if (service, topic) == ("conflicts", "market.cleared"):  # Only those that curtail.
                kept = {name for name, _ in copies}
                wanted = [each for each in wanted if each[2] in kept]
            findings.require("copies", wanted, held)


def only_poison_was_set_aside(evidence, findings):
    """Any other dead letter is a message that never took effect."""
    findings.require("poison set aside", evidence.poison, evidence.dead_letters)
    for letter in evidence.dead_letters:
        if letter not in evidence.poison:
            findings.lost.append(f"dead letters: {_text(letter)}")


def instructions_came_unprompted(evidence, findings):
    for due in evidence.instructions_due:
        wanted, came = ([due["faults"]] * count for count in (due["count"], len(due["late_s"])))
        findings.compare("instructions on a running clock", wanted, came)


CHECKS = (
    the_month_was_full,
    readings_are_kept,
    events_ran,
    records_are_as_without_faults,
    money_adds_up,
    revisions_have_causes,
    notifications_match_their_sources,
    feeds_are_whole,
    webhooks_arrived,
    the_bus_lost_nothing,
    only_poison_was_set_aside,
    instructions_came_unprompted,
)


def _is_excused(news, feed, log, refused):
    """Failed, and its endpoint refused it. Or stale, and while it was fresh its endpoint refused
    it or one ahead of it. The endpoint's own record has to bear the platform's log out."""
    states = [each["state"] for each in log if each["notification"] == news["id"]]
    if states != ["stale"] or not news["stale_at"]:
        return states == ["failed"] and news["id"] in refused
    ahead = {each["id"] for each in feed if each["number"] <= news["number"]} & refused
    fresh_from, fresh_to = (datetime.fromisoformat(news[k]) for k in ("timestamp", "stale_at"))
    return any(
        attempt["status"] != 200 and fresh_from <= datetime.fromisoformat(attempt["at"]) <= fresh_to
        for delivery in log
        if delivery["notification"] in ahead
        for attempt in delivery["attempts"]
    )


def _as_sent(news):
    """In the feed, `stale_at` moves with the event's end."""
    return {key: value for key, value in news.items() if key != "stale_at"}


def _comparable(kind, records):
    """Without IDs, the DSO's schedules, or February's market, which starts when it has cleared."""
    left_out = DIFFER_BY_CHANCE.get(kind, ())
    for record in records:
        is_schedule = (record.get("sender"), record.get("kind")) == ("dso", "services")
        if not is_schedule and (kind != "positions" or record["start"] < iso(MONTH.span.end)):
            kept = {key: value for key, value in record.items() if key not in left_out}
            yield json.loads(UUID.sub("ID", json.dumps(kept)))


def _text(thing):
    return json.dumps(thing, sort_keys=True)
