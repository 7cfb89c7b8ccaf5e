"""The notifications that the services' own records call for."""

from operator import itemgetter

SCHEDULED = ("secure",)
STEPS_TO = {"issued": 1, "superseded": 1, "approved": 2, "invoiced": 3, "settled": 3}
"""How many states a statement's revision has been in, where nobody disputes it or is paid."""
SOURCES = {
    "window": ("windows", ("id",)),
    "week": ("declarations", ("unit", "service", "week")),
    "event": ("events", ("id",)),
    "unit": ("unavailability", ("id",)),
    "statement": ("statements", ("month", "revision")),
    "service_failure": ("failures", ("unit", "month")),
    "portfolio": ("home audits", ("portfolio", "month")),
    "market": ("positions", ("clearing", "unit")),
    "hold": ("holds", ("kind", "subject")),
    "prices": ("price notices", ("id",)),
    "contract": ("terms", ("unit",)),
    "reinforcement": ("shares", ("reinforcement", "unit")),
    "trade": ("trade results", ("trade", "unit")),
    "tender": ("awards", ("tender", "unit")),
}
"""By the first word of a type: the records that it tells of, and the fields that name one."""


def subject(news_type, record):
    """The same for a record and for the `data` of a notification about it."""
    kind, fields = SOURCES[news_type.partition(".")[0]]
    return kind, record["participant"], itemgetter(*fields)(record)


def called_for(evidence):
    """Each as its type and its subject."""
    return [(kind, subject(kind, record)) for kind, record in _news(evidence)]


def _news(evidence):
    records = evidence.records
    for window in records["windows"]:
        yield "window.accepted", window
        later = "window.withdrawn" if window["withdrawn"] else "window.changed"
        yield from [(later, window)] * (window["version"] - 1)
    yield from (("week.decided", e) for e in records["declarations"] if e["state"] == "decided")
    for event in records["events"]:
        yield from ((kind, event) for kind in _of_event(event, evidence.acknowledged))
    for closed in filter(_gave_nothing, records["closed events"]):
        yield "event.reason_requested", closed["event"]
    for entry in records["unavailability"]:
        if entry["source"] != "notice":
            yield "unit.unavailable", entry
            yield from [("unit.available", entry)] * (entry["version"] - 1)
    for statement in records["statements"]:
        yield from [("statement.changed", statement)] * STEPS_TO[statement["state"]]
    for kind, name in (
        ("service_failure.changed", "failures"),
        ("portfolio.audit_changed", "home audits"),
        ("market.set_point", "positions"),
        ("tender.awarded", "awards"),
        ("trade.decided", "trade results"),
        ("hold.changed", "holds"),
        ("prices.changed", "price notices"),
        ("contract.changed", "terms"),
        ("reinforcement.changed", "shares"),
    ):
        yield from ((kind, e) for e in records.get(name, ()) for _ in range(e["version"]))


def _of_event(event, acknowledged):
    """No event of the month is called off once it has been instructed."""
    if event["state"] == "cancelled":
        return ["event.cancelled"]
    reminders = ["event.reminder"] * (event["service"] in SCHEDULED)
    changes = ["event.changed"] * acknowledged.extensions.count(event["id"])
    return [*reminders, "event.start", *changes, "event.stop"]


def _gave_nothing(closed):
    """Every event of the month asks for less demand, which is more export."""
    pairs = zip(closed["readings_w"], closed["baseline_w"], strict=True)
    return not any(power_w is not None and power_w > usual_w for power_w, usual_w in pairs)
