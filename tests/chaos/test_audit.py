"""The audit is given a real run's evidence, doctored in one way at a time.

To record it again, run `python -m tests.chaos --faults 18 --keep` and compress its evidence.json.
"""

import lzma
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from flexdesk_shared.gbtime import iso
from tests.chaos import audit
from tests.chaos.evidence import Evidence

RECORDED = lzma.decompress(Path(__file__).with_name("evidence.json.xz").read_bytes())
NEWS_TYPES = Evidence.from_json(RECORDED).news_types
OTHER_ID = "00000000-0000-0000-0000-000000000000"


@pytest.fixture
def evidence():
    return Evidence.from_json(RECORDED)


def found(evidence, check):
    """The names of what one check finds lost, and duplicated."""
    assert check in audit.CHECKS
    findings = audit.Findings()
    check(evidence, findings)
    return tuple(
        {each.partition(":")[0] for each in side} for side in (findings.lost, findings.duplicated)
    )


def first(evidence, news_type):
    """A notification that reached its endpoint."""
    taken = {each["body"]["id"] for each in evidence.calls if each["status"] == 200}
    news = (each for feed in evidence.feeds.values() for each in feed)
    return next(each for each in news if each["type"] == news_type and each["id"] in taken)


def keep_only(evidence, wanted):
    """Leaves no trace of the other notifications, and no gap in the numbers."""
    for participant, feed in evidence.feeds.items():
        feed[:] = [each | {"number": n} for n, each in enumerate(filter(wanted, feed), 1)]
        kept, log = {each["id"] for each in feed}, evidence.deliveries[participant]
        log[:] = [each for each in log if each["notification"] in kept]
    deliver_all(evidence)


def deliver_all(evidence):
    evidence.calls = [
        {"endpoint": participant, "status": 200, "body": dict(each)}
        for participant, feed in evidence.feeds.items()
        for each in feed
    ]
    for log in evidence.deliveries.values():
        for delivery in log:
            delivery.update(state="delivered", attempts=[])


def never_delivered(evidence, news, state):
    deliver_all(evidence)
    evidence.calls = [each for each in evidence.calls if each["body"]["id"] != news["id"]]
    log = evidence.deliveries[news["participant"]]
    (delivery,) = (each for each in log if each["notification"] == news["id"])
    delivery["state"] = state
    return delivery


def test_the_evidence_as_it_was_recorded_passes(evidence):
    findings = audit.audit(evidence)
    assert (findings.lost, findings.duplicated) == ([], [])


@pytest.mark.parametrize("state", ["delivered", "failed", "stale", "pending"])
def test_a_run_in_which_no_webhook_was_delivered_loses_them_all(evidence, state):
    evidence.calls = []
    for log in evidence.deliveries.values():
        for delivery in log:
            delivery["state"] = state

    lost = [each for each in audit.audit(evidence).lost if each.startswith("webhooks:")]

    assert len(lost) == sum(map(len, evidence.feeds.values()))


@pytest.mark.parametrize("news_type", NEWS_TYPES)
def test_a_notification_that_never_existed_is_lost(evidence, news_type):
    gone = first(evidence, news_type)
    keep_only(evidence, lambda each: each["id"] != gone["id"])
    assert "notifications" in found(evidence, audit.notifications_match_their_sources)[0]


def test_a_run_with_no_event_stop_loses_one_for_each_event(evidence):
    keep_only(evidence, lambda each: each["type"] != "event.stop")

    lost = audit.audit(evidence).lost

    ended = [each for each in evidence.records["events"] if each["state"] == "ended"]
    assert sum(each.startswith('notifications: ["event.stop"') for each in lost) == len(ended)
    assert 'types of notification: "event.stop"' in lost


@pytest.mark.parametrize("news_type", NEWS_TYPES)
def test_a_notification_that_was_made_twice_is_duplicated(evidence, news_type):
    news = first(evidence, news_type)
    feed = evidence.feeds[news["participant"]]
    feed.append(news | {"id": OTHER_ID, "number": len(feed) + 1})
    assert found(evidence, audit.notifications_match_their_sources)[1] == {"notifications"}


def test_a_set_point_that_differs_from_the_market_is_lost(evidence):
    first(evidence, "market.set_point")["data"]["limit_w"] = 1
    lost, _ = found(evidence, audit.notifications_match_their_sources)
    assert lost == {"last notifications' contents"}


@pytest.mark.parametrize(
    ("state", "endpoint_refused", "minutes_on", "excused"),
    [
        ("stale", True, 0, True),
        ("stale", False, 0, False),
        ("stale", True, -1, False),
        ("stale", True, 24 * 60, False),
        ("failed", True, 0, True),
        ("failed", False, 0, False),
        ("pending", True, 0, False),
        ("delivered", True, 0, False),
    ],
)
def test_only_a_refusal_by_the_endpoint_at_the_time_excuses_a_webhook(
    evidence, state, endpoint_refused, minutes_on, excused
):
    news = first(evidence, "event.start")
    tried_at = datetime.fromisoformat(news["timestamp"]) + timedelta(minutes=minutes_on)
    never_delivered(evidence, news, state)["attempts"] = [{"at": iso(tried_at), "status": 503}]
    if endpoint_refused:
        evidence.calls.append({"endpoint": news["participant"], "status": 503, "body": news})
    assert ("webhooks" not in found(evidence, audit.webhooks_arrived)[0]) == excused


def test_an_endpoint_may_hear_one_twice_but_only_under_the_same_id(evidence):
    call = next(each for each in evidence.calls if each["status"] == 200)
    evidence.calls.append(call)
    assert found(evidence, audit.webhooks_arrived) == (set(), set())
    evidence.calls.append(call | {"body": call["body"] | {"id": OTHER_ID}})
    assert found(evidence, audit.webhooks_arrived) == (set(), {"webhooks"})


def drop(items):
    items.pop()


def double(items):
    items.append(items[-1])


def change(**fields):
    return lambda items: items[0].update(fields)


def a_feed(evidence):
    return evidence.feeds["fern-power"]


def a_log(evidence):
    return evidence.deliveries["fern-power"]


def delivered(evidence):
    return [each for each in a_log(evidence) if each["state"] == "delivered"]


def records(kind):
    return lambda evidence: evidence.records[kind]


def part(name):
    return lambda evidence: getattr(evidence, name)


def acknowledged(name):
    return lambda evidence: getattr(evidence.acknowledged, name)


def weekly_events(evidence):
    return [each for each in evidence.records["events"] if each["unit"] == "unit-0"]


def without_the_market(statements):
    for each in statements:
        each["lines"] = [e for e in each["lines"] if e["service"] != "curtailment_market"]


LOST, DUPLICATED = 0, 1
DOCTORED = {
    audit.the_month_was_full: [
        (records("findings"), list.clear, LOST, "kinds of evidence"),
        (acknowledged("readings"), list.clear, LOST, "kinds of evidence"),
        (records("statements"), without_the_market, LOST, "services paid"),
        (part("news_types"), lambda types: types.append("new"), LOST, "types of notification"),
    ],
    audit.readings_are_kept: [
        (part("readings"), drop, LOST, "readings"),
        (part("readings"), double, DUPLICATED, "readings"),
    ],
    audit.events_ran: [
        (weekly_events, change(state="running"), LOST, "events"),
        (part("planned_events"), drop, DUPLICATED, "events"),
        (acknowledged("instructions"), lambda ids: ids.append(OTHER_ID), LOST, "instructions"),
    ],
    audit.records_are_as_without_faults: [
        (records("windows"), double, DUPLICATED, "windows beside the reference"),
        (records("findings"), change(state="open"), LOST, "findings beside the reference"),
        (records("positions"), change(payment="0.01"), LOST, "positions beside the reference"),
        (records("statements"), change(net="0.01"), LOST, "statements beside the reference"),
    ],
    audit.money_adds_up: [
        (part("stated"), change(gross="0.01"), LOST, "statements"),
        (records("invoices"), change(number=99), LOST, "invoice numbers"),
        (records("invoices"), drop, LOST, "invoices"),
        (records("invoices"), double, DUPLICATED, "invoices"),
    ],
    audit.revisions_have_causes: [
        (records("statements"), change(revision=2), DUPLICATED, "revised statements"),
        (acknowledged("corrections"), double, LOST, "revised statements"),
        (records("reports"), change(revision=3), DUPLICATED, "revisions of reports"),
    ],
    audit.notifications_match_their_sources: [
        (records("windows"), change(id=OTHER_ID), LOST, "notifications"),
    ],
    audit.feeds_are_whole: [(a_feed, change(number=2), LOST, "feed numbers")],
    audit.webhooks_arrived: [
        (a_log, drop, LOST, "deliveries"),
        (a_log, double, DUPLICATED, "deliveries"),
        (delivered, change(state="pending"), LOST, "deliveries logged"),
    ],
    audit.the_bus_lost_nothing: [
        (part("sent"), lambda ids: ids.append(OTHER_ID), LOST, "messages on Kafka"),
        (lambda e: e.copies["window.accepted"]["settlement"], drop, LOST, "copies"),
    ],
    audit.only_poison_was_set_aside: [
        (part("dead_letters"), drop, LOST, "poison set aside"),
        (part("poison"), drop, LOST, "dead letters"),
    ],
    audit.instructions_came_unprompted: [
        (part("instructions_due"), change(late_s=[]), LOST, "instructions on a running clock"),
    ],
}


@pytest.mark.parametrize("check", audit.CHECKS, ids=lambda check: check.__name__)
def test_every_check_can_fail(check):
    for chosen, doctor, side, name in DOCTORED[check]:
        evidence = Evidence.from_json(RECORDED)
        doctor(chosen(evidence))
        assert name in found(evidence, check)[side]
