"""Who may end an unavailability, and from when."""

from datetime import datetime, timedelta

from flexdesk_shared.errors import Forbidden, NotAllowed
from flexdesk_shared.gbtime import MINUTE, ceil_to, floor_to, show
from flexdesk_shared.messages.diary import Unavailability
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def ended(
    entry: Unavailability,
    end: datetime | None,
    now: datetime,
    *,
    by_participant: bool,
    response: timedelta = timedelta(),
) -> Unavailability:
    """A participant cannot take back time that has passed, since that would restore its fee.
    Nor can it earn a fee within its `response` time, in which no call could start."""
    if entry.source == "contract_ended":
        raise NotAllowed("the unit's contract was ended for cause")
    if by_participant and entry.source == "control_room":
        raise Forbidden("the control room made this mark, and only it can lift it")
    end = end or ceil_to(now, MINUTE)
    if by_participant and end < floor_to(now, MINUTE):
        raise NotAllowed("time that has passed cannot be made available again", where="end")
    if entry.end and entry.end <= end:
        raise NotAllowed(f"it ends by then anyway, at {show(entry.end)}", where="end")
    end, counts_until = max(end, entry.start), None
    if by_participant:
        first_call = min(ceil_to(now + response, MINUTE), entry.span.end)
        counts_until = max(first_call, entry.counts_until or first_call)
    return entry.revised(
        end=end, counts_until=counts_until if counts_until and counts_until > end else None
    )


def response_time(unit: Unit, zone: Zone, tariff: Tariff) -> timedelta:
    """The longest that a call on the unit takes to start, of the services that pay it to wait."""
    own, minutes = unit.binding.response_minutes, [0]
    for service in (each for each in zone.services if PRODUCTS[each].pays_availability):
        notice = tariff.services[service].notice_minutes
        # A scheduled event is planned only where its reminder can still be given.
        needs_reminder = PRODUCTS[service].dispatch == "scheduled"
        minutes.append(notice if own is None else max(own, notice if needs_reminder else 0))
    return max(minutes) * MINUTE
