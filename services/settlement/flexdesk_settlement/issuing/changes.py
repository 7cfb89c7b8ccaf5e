"""What a revision changed, line by line and in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flexdesk_settlement.payments.models import EventLine, FeePeriod, Item, Line
from flexdesk_settlement.statements.models import Change
from flexdesk_shared.gbtime import show
from flexdesk_shared.money import show_pounds


def between(before: Sequence[Line], after: Sequence[Line]) -> list[Change]:
    old, new = _keyed(before), _keyed(after)
    changes = []
    for key in new | old:
        unit, service, _ = key
        if old.get(key) != new.get(key):
            was, now = (lines.get(key, Line(unit=unit, service=service)) for lines in (old, new))
            details = [] if key in old else ["The line is new."]
            details += _details(was, now) if key in new else ["The line is gone."]
            changes.append(
                Change(unit=unit, service=service, was=was.net, now=now.net, details=details)
            )
    return changes


def _keyed(lines: Sequence[Line]) -> dict[tuple[str, str, int], Line]:
    """Lines by unit, service and place, since a scheme may give a unit several."""
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for line in lines:
        seen[line.unit, line.service] += 1
        keyed[line.unit, line.service, seen[line.unit, line.service]] = line
    return keyed


def _details(was: Line, now: Line) -> Iterator[str]:
    for name in ("availability", "utilisation"):
        if (old := getattr(was, name)) != (new := getattr(now, name)):
            yield f"{name.title()} went from {show_pounds(old)} to {show_pounds(new)}."
    if was.delivery is not None and now.delivery is not None and was.delivery != now.delivery:
        yield f"The month's delivery went from {was.delivery:.2%} to {now.delivery:.2%}."
    yield from _events(was.events, now.events)
    for word, these, those in (("No longer", was, now), ("Now", now, was)):
        periods, items = set(those.periods), set(those.items)
        yield from (f"{word}: {_period(each)}." for each in these.periods if each not in periods)
        yield from (f"{word}: {_item(each)}." for each in these.items if each not in items)
        yield from (f"{word}: {each}" for each in these.workings if each not in those.workings)


def _events(before: Sequence[EventLine], after: Sequence[EventLine]) -> Iterator[str]:
    old = {event.id: event for event in before}
    for now in after:
        name, was = f"The event of {show(now.start)}", old.pop(now.id, None)
        if was is None:
            yield f"{name} is new, and pays {show_pounds(now.payment)}."
        elif was != now:
            pairs = zip(_figures(was).items(), _figures(now).values(), strict=True)
            moved = [f"{what} from {a} to {b}" for (what, a), b in pairs if a != b]
            said = ", ".join(moved) or "its readings changed, and its figures did not"
            yield f"{name} is at revision {now.revision}: {said}."
    yield from (f"The event of {show(was.start)} is gone." for was in old.values())


def _figures(event: EventLine) -> dict[str, str]:
    return {
        "end": show(event.end),
        "baseline": f"{event.baseline_w / 1000:,.3f} kW",
        "missing minutes": str(event.missing_minutes),
        "delivery": f"{event.delivery:.2%}",
        "payment": show_pounds(event.payment),
    }


def _period(period: FeePeriod) -> str:
    cause = period.unpaid_because
    return f"{period.span} " + (f"is unpaid, as {cause}" if cause else f"earns £{period.amount:f}")


def _item(item: Item) -> str:
    figures = [
        f"{item.quantity:f} {item.measure or ''}".strip() if item.quantity is not None else "",
        f"£{item.amount:f}" if item.amount is not None else "",
    ]
    return ", ".join(filter(None, [item.description, str(item.span), *figures]))
