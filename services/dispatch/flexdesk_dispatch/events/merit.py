"""Dispatching a zone by MW, in merit order."""

from collections.abc import Iterable
from datetime import datetime

from flexdesk_dispatch.events import rules
from flexdesk_dispatch.events.models import Call, Candidate, EventRecord, Instruction, PassedOver
from flexdesk_shared.errors import NotAllowed, Refusal
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.reliability import Reliability


def ranked(
    situations: Iterable[rules.Situation], call: Call, reliability: Reliability, now: datetime
) -> tuple[list[EventRecord], list[PassedOver]]:
    """The event that each unit could run, best first; and why the other units cannot."""
    terms = {name: getattr(call, name) for name in Call.model_fields}
    possible, passed_over = [], []
    for situation in situations:
        try:
            wanted = Instruction(**terms, unit=situation.unit.id)
            event = rules.instructed(situation, wanted, now)
            if held := situation.held_against(event.service, event.direction, event.span):
                raise NotAllowed(f"{event.unit} is {held}")
            possible.append(event)
        except Refusal as refusal:
            passed_over.append(PassedOver(unit=situation.unit.id, cause=refusal.cause))

    def merit(event: EventRecord) -> tuple[float, datetime, str]:
        price = float(event.legs[0].price_per_mwh)
        return price / reliability.of(event.unit), event.start, event.unit

    return sorted(possible, key=merit), passed_over


def chosen(in_order: Iterable[EventRecord], need_w: int) -> list[EventRecord]:
    """Takes them in order until the need is met, and then drops any that it can do without."""
    taken: list[EventRecord] = []
    short_w = need_w
    for event in in_order:
        if short_w <= 0:
            break
        if PRODUCTS[event.service].part_dispatch and power_of(event) > short_w:
            event = event.but(legs=[leg.but(capacity_w=short_w) for leg in event.legs])
        taken.append(event)
        short_w -= power_of(event)
    needed: list[EventRecord] = []
    for event in reversed(taken):
        if short_w + power_of(event) <= 0:
            short_w += power_of(event)
        else:
            needed.append(event)
    return needed[::-1]


def power_of(event: EventRecord) -> int:
    """What it can be counted on for throughout."""
    return min(leg.capacity_w for leg in event.legs)


def as_candidate(event: EventRecord, reliability: Reliability) -> Candidate:
    return Candidate(
        unit=event.unit,
        participant=event.participant,
        power_w=power_of(event),
        price_per_mwh=event.legs[0].price_per_mwh,
        reliability=reliability.of(event.unit),
        start=event.start,
        end=event.end,
        ends_because=event.ends_because,
        warnings=event.warnings,
    )
