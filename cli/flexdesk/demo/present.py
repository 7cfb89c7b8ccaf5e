"""The demo's month runs on into a February morning on which everyone has something to do."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial
from pathlib import Path

import numpy as np

from flexdesk.demo import trade
from flexdesk.demo.calendar import MONTH, on
from flexdesk.demo.conflict import eso_file
from flexdesk.demo.parties import BANK, OPERATOR
from flexdesk.demo.weekly import PLANTS
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared.gbtime import DAY, MINUTE, WEEK, Span, london, week_of
from flexdesk_shared.messages.dispatch import Event

REGISTER, BILLING, TENDERS = "/declarations/v1", "/settlement/v1", "/lfm/v1"
ACME, ZONE = "Acme-Flex", "Warwick"
TODAY = 43
"""Thursday 12 February, as a day of the demo's month."""
NOW = on(TODAY, "08:40")
THIS_WEEK = week_of(NOW)
CALLED_AT = on(TODAY, "07:55")
ENGINES = {
    "depot-battery": (ACME, 2_000_000),
    "quarry-diesel": (ACME, 1_200_000),
    "hospital-set": ("Borough-Heat", 900_000),
}
DELIVERY = {"standby-set": 1.02, "chp": 0.71}
"""The share of what is called that these give. The others give it all."""


@dataclass(frozen=True)
class Site:
    unit: str
    participant: str
    service: str
    capacity_w: int
    usual_w: int


SITES = (
    *(
        Site(
            p.name,
            p.participant.replace(" ", "-"),
            p.service,
            round(p.capacity_mw * 10**6),
            round(p.usual_kw * (-1000 if p.kind == "demand" else 1000)),
        )
        for p in PLANTS
    ),
    *(Site(unit, owner, "dynamic", watts, 0) for unit, (owner, watts) in ENGINES.items()),
)


def story(timeline: Timeline, scratch: Path) -> None:
    sandbox = timeline.sandbox
    for moment, label, step in (
        (on(34, "09:00"), "renewing contracts", _renew),
        (on(36, "09:00"), "accepting", _accept),
        (on(37, "10:00"), "reviewing statements", _review),
        (on(37, "11:00"), "opening a tender", _open_tender),
        (on(40, "09:00"), "declaring", _plan_ahead),
        (on(TODAY - 1, "09:00"), "offering a day ahead", partial(trade.trade_on, day=TODAY + 1)),
        (CALLED_AT, "dispatching", _dispatch),
    ):
        timeline.at(moment, label, partial(step, sandbox))
    read_to = NOW - MINUTE
    for span in (Span(CALLED_AT - 60 * MINUTE, read_to), Span(read_to, NOW)):
        timeline.at(span.end, "reading meters", partial(read_meters, sandbox, span))


def _hours(week: date, site: Site) -> Iterator[tuple[datetime, datetime, int]]:
    """Weekday mornings and evenings, with less on Friday evening and a little on Saturday."""
    for number in range(5):
        day, evening_w = week + number * DAY, site.capacity_w // (2 if number == 4 else 1)
        if site.service == "dynamic":
            yield london(day, time(7)), london(day, time(12)), site.capacity_w
        yield london(day, time(16)), london(day, time(20)), evening_w
    yield london(week + 5 * DAY, time(16)), london(week + 5 * DAY, time(19)), site.capacity_w // 2


def _renew(sandbox: Sandbox) -> None:
    admin = sandbox.admin
    admin.put(f"{BILLING}/operator", OPERATOR)
    for each in list(admin.items(f"{REGISTER}/participants")):
        details = {"name": each["name"], "bank_account": BANK | {"name": each["name"]}}
        details |= {"address": "2 Mill Lane\nRugby", "vat_number": "GB999999973"}
        admin.put(f"{REGISTER}/participants/{each['id']}", details)
    for site in SITES:
        if site.unit in ENGINES:
            unit = {"id": site.unit, "name": site.unit, "participant": site.participant}
            terms = {"capacity_w": site.capacity_w, "contract": {"start": THIS_WEEK}}
            admin.post(f"{REGISTER}/units", unit | terms | {"zone": ZONE, "kind": "standby"})
        else:
            known = admin.get(f"{REGISTER}/units/{site.unit}")
            del known["id"], known["version"], known["contract"]["end"]
            admin.put(f"{REGISTER}/units/{site.unit}", known)
        periods = list(_hours(THIS_WEEK, site))
        sandbox.participant(site.participant).declare(site.unit, THIS_WEEK, site.service, periods)


def _accept(sandbox: Sandbox) -> None:
    today = [(on(TODAY, "07:00"), on(TODAY, "12:00"))]
    evenings = [(on(day, "16:00"), on(day, "19:00")) for day in (TODAY, TODAY + 1)]
    windows = [
        {"unit": site.unit, "service": site.service, "start": start, "end": end}
        for site in SITES
        for start, end in (today if site.service == "dynamic" else []) + evenings
    ]
    sandbox.control_room.post(f"{REGISTER}/windows", {"windows": windows})


def _review(sandbox: Sandbox) -> None:
    for participant, step, body in (
        ("Borough-Heat", "approval", {}),
        ("Canal-Water", "disputes", {"line": 1, "reason": "The pumps did stop on the 22nd."}),
    ):
        path, owner = (
            f"{BILLING}/statements/{participant}/{MONTH}",
            sandbox.participant(participant),
        )
        owner.post(f"{path}/{step}", {"revision": owner.get(path)["revision"], **body})
    path = f"{BILLING}/statements/Canal-Water/{MONTH}"
    goodwill = {"amount": "1250.00", "reason": "The cost of the meter that we asked for."}
    unit = sandbox.settlement.get(path)["lines"][0]["unit"]
    sandbox.settlement.post(f"{path}/adjustments", goodwill | {"unit": unit})


def _open_tender(sandbox: Sandbox) -> None:
    diesel = {"purpose": "dynamic", "mw": 3, "days": 60, "mwh": 90}
    diesel |= {"transport": 4000, "hire_per_day": 450, "running_per_mwh": 210}
    made = sandbox.settlement.post(f"{TENDERS}/assessments", {"zone": ZONE, "case": diesel})
    path, passed = f"{TENDERS}/assessments/{made['id']}", {"passed": True, "reason": "Checked."}
    sandbox.control_room.post(f"{path}/review", passed)
    sandbox.admin.post(f"{path}/approval", passed)
    call = {"assessment": made["id"], "service": "dynamic", "competed": "utilisation"}
    call |= {"needed_w": 3_000_000, "closes_at": on(TODAY + 15, "12:00")}
    sandbox.admin.post(f"{TENDERS}/tenders", call | {"start": "2026-11-01", "end": "2027-03-01"})


def _plan_ahead(sandbox: Sandbox) -> None:
    """Declares two units' next two weeks. The other diaries are left to carry over."""
    for site in (each for each in SITES if each.unit in ("standby-set", "depot-battery")):
        for week in (THIS_WEEK + WEEK, THIS_WEEK + 2 * WEEK):
            sandbox.participant(site.participant).declare(
                site.unit,
                week,
                site.service,
                list(_hours(week, site)),
                min_run_minutes=30,
                max_run_minutes=240,
                divisible=True,
            )
    sandbox.participant(ACME).give_notice("depot-battery", on(56, "08:00"), on(56, "13:00"))
    need = {"zone": ZONE, "service": "dynamic", "power_w": 3_000_000}
    need |= {"start": on(54, "16:00"), "end": on(58, "19:00"), "note": "Cold weekday evenings."}
    sandbox.control_room.post(f"{REGISTER}/signposts", need)
    sandbox.client("eso").post(
        "/conflicts/v1/files",
        eso_file(5002, on(40, "09:00"), "depot-battery", ZONE, TODAY + 5),
        name="eso-5002.json",
    )


def _dispatch(sandbox: Sandbox) -> None:
    for unit in DELIVERY:
        call = {"unit": unit, "service": "dynamic", "minutes": 150}
        event = sandbox.control_room.post("/dispatch/v1/events", call)
        path = f"/dispatch/v1/events/{event['id']}/acknowledge"
        sandbox.participant(event["participant"]).post(path, {})


def read_meters(sandbox: Sandbox, span: Span) -> None:
    """Each site's meter reports those minutes, and follows any event in them."""
    noise = np.random.default_rng(span.start.minute)
    minutes = [span.start + number * MINUTE for number in range(span.minutes)]
    called: dict[tuple[str, datetime], float] = {}
    for each in sandbox.control_room.items("/dispatch/v1/events", start=span.start, end=span.end):
        event = Event.model_validate(each)
        for leg in event.legs if event.state != "cancelled" else ():
            for minute in (minute for minute in minutes if minute in leg.span):
                ramp = min(1, ((minute - event.start) / MINUTE + 1) / 3)
                called[event.unit, minute] = leg.capacity_w * ramp * DELIVERY.get(event.unit, 1)
    readings = [
        (site.unit, minute, round(power_w * noise.normal(1, 0.012)))
        for site in SITES
        for minute in minutes
        for power_w in [site.usual_w + called.get((site.unit, minute), 0)]
    ]
    sandbox.settlement.send_readings(readings)
