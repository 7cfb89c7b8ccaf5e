"""Two fleets of home batteries compete for a street's evening peak, a day ahead."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from flexdesk.demo.calendar import MONTH, on
from flexdesk.demo.parties import BANK, OPERATOR
from flexdesk.display import print_table
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared.gbtime import MINUTE, Span
from flexdesk_shared.lost_offers import LOST_BECAUSE
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.tables.writing import write_csv
from flexdesk_shared.tariff import DEFAULT_TARIFF, first_issue_at

REGISTER, TRADING, BILLING = "/declarations/v1", "/lfm/v1", "/settlement/v1"
ZONE, MARKET, DAY = "Kenilworth", "day-ahead", 27
FLEETS = {"hearth": "Hearth Energy", "loft": "Loft Power"}
OFFERS = (
    # Provider, start, end, kW, least kW, £/MWh, block
    ("hearth", "16:00", "19:00", 120, 120, 180, True),
    ("hearth", "17:00", "18:00", 60, 0, 340, False),
    ("loft", "17:00", "19:00", 150, 40, 260, False),
    ("loft", "16:00", "17:00", 100, 0, 520, False),
)
TERMS = {
    "variant": "su",
    "selection": "least-cost",
    "timetable": {
        "gate_opens": {"days_before": 2, "at": "09:00"},
        "gate_closes": {"days_before": 1, "at": "12:00"},
        "results": {"days_before": 1, "at": "13:00"},
    },
}


def story(timeline: Timeline, scratch: Path) -> Callable[[], None]:
    sandbox = timeline.sandbox
    timeline.at(on(DAY - 2, "09:00"), "offering a day ahead", lambda: _open(sandbox))
    timeline.at(on(DAY - 1, "13:00"), "clearing a trade")
    timeline.at(on(DAY, "15:45"), "reminding the winners")
    timeline.at(on(DAY, "19:00"), "reading the fleets' meters", lambda: _deliver(sandbox))
    issued_at = first_issue_at(MONTH, DEFAULT_TARIFF)
    timeline.at(issued_at, "approving a statement", lambda: _approve(sandbox))
    return lambda: _report(sandbox)


def _open(sandbox: Sandbox) -> None:
    admin = sandbox.admin
    admin.post(f"{REGISTER}/zones", {"id": ZONE, "name": ZONE, "services": ["su"]})
    for provider, name in FLEETS.items():
        details = {"name": name, "address": "2 Mill Lane\nRugby", "vat_number": "GB999999973"}
        account = BANK | {"name": name}
        admin.post(f"{REGISTER}/participants", {"id": provider, "bank_account": account, **details})
        unit = {"id": f"{provider}-fleet", "name": f"{name} batteries", "participant": provider}
        terms = {"kind": "standby", "capacity_w": 200_000, "contract": {"start": on(DAY).date()}}
        admin.post(f"{REGISTER}/units", unit | terms | {"zone": ZONE})
    admin.post(f"{TRADING}/markets", {"id": MARKET, "name": "Day ahead", "terms": TERMS})
    sandbox.rest()
    trade_on(sandbox, DAY)


def trade_on(sandbox: Sandbox, day: int) -> None:
    """Loads a day's needs, and each provider's offers. The gate must be open."""
    name = f"Evening peak, {on(day):%-d %B}"
    needs = [
        (name, ZONE, on(day, f"{hour}:00"), on(day, f"{hour + 1}:00"), need_kw, 500)
        for hour, need_kw in ((16, 100), (17, 300), (18, 150))
    ]
    header = ["trade", "zone", "start", "end", "need_kw", "utilisation_ceiling"]
    sandbox.control_room.post(f"{TRADING}/markets/{MARKET}/needs", write_csv(header, needs))
    header = ["trade", "unit", "start", "end", "kw", "min_kw", "utilisation_price", "block"]
    for provider in FLEETS:
        offers = [
            (name, f"{provider}-fleet", on(day, start), on(day, end), *terms)
            for whose, start, end, *terms in OFFERS
            if whose == provider
        ]
        sandbox.participant(provider).post(f"{TRADING}/offers/files", write_csv(header, offers))


def _minutes(span: Span) -> list[datetime]:
    return [span.start + at * MINUTE for at in range(span.minutes)]


def _deliver(sandbox: Sandbox) -> None:
    for event in map(Event.model_validate, sandbox.admin.items("/dispatch/v1/events", zone=ZONE)):
        readings = [(event.unit, at, e.capacity_w) for e in event.legs for at in _minutes(e.span)]
        sandbox.participant(event.participant).send_readings(readings)


def _approve(sandbox: Sandbox) -> None:
    sandbox.admin.put(f"{BILLING}/operator", OPERATOR)
    provider = sandbox.participant("hearth")
    provider.approve(provider.statement("hearth", MONTH))
    sandbox.rest()


def _report(sandbox: Sandbox) -> None:
    results = list(sandbox.admin.items(f"{TRADING}/trade-results", end=MONTH.span.end))
    rows = [
        (
            FLEETS[result["participant"]],
            f"{offer['start'][11:16]} to {offer['end'][11:16]}",
            f"{offer['offered_w'] / 1000:g}",
            f"{offer['accepted_kwh']:g}",
            LOST_BECAUSE.get(offer["reason"], ""),
        )
        for result in results
        for offer in result["offers"]
    ]
    header = ["Provider", "Time", "Offered kW", "Accepted kWh", "Why it lost"]
    print_table(f"A day-ahead trade: {results[0]['trade_name']}", header, rows, figures=header[2:4])
    (invoice,) = sandbox.admin.items(f"{BILLING}/invoices", participant="hearth")
    print(f"{FLEETS['hearth']} delivered, approved its statement, and is owed £{invoice['gross']}.")
