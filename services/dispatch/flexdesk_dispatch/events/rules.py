"""When a unit may be called, and when its event must end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from uuid import UUID, uuid4

from flexdesk_dispatch.events import limits, timing
from flexdesk_dispatch.events.cautions import Cautions
from flexdesk_dispatch.events.models import EventRecord, Instruction, Stop
from flexdesk_shared.allowances import allowances, greatest_run, has_limits, least_run
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import MINUTE, Span, ceil_to, floor_to, merged, show, week_of
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Leg
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import PRODUCTS, Direction
from flexdesk_shared.tariff import Tariff

AS_INSTRUCTED = "the end that was instructed"
NO_CAUTIONS = Cautions()


@dataclass(frozen=True)
class Situation:
    """All that bears on calling one unit."""

    unit: Unit
    tariff: Tariff
    windows: Sequence[Window]
    declarations: Sequence[Declaration]
    """Only those that set a limit."""
    unavailability: Sequence[Unavailability]
    events: Sequence[EventRecord]
    cautions: Cautions = NO_CAUTIONS

    def response_minutes(self, service: str) -> int:
        own = self.unit.binding.response_minutes
        return self.tariff.services[service].notice_minutes if own is None else own

    def warnings(self, service: str, direction: Direction, run: Span) -> list[str]:
        if not self.cautions:
            return []
        return self.cautions.warnings(run, direction, self._answering_from(service, run))

    def held_against(self, service: str, direction: Direction, run: Span) -> str | None:
        """The set-point that holds it the other way, during a run or while it makes ready.

        A market's period may end before the run starts, and the next is likely to be the same.
        """
        if direction != "demand_down" or not self.cautions:
            return None
        return self.cautions.held_by(Span(self._answering_from(service, run), run.end))

    def _answering_from(self, service: str, run: Span) -> datetime:
        return run.start - self.response_at(service, run.start) * MINUTE

    def response_at(self, service: str, start: datetime) -> int:
        """A variant's response time holds in its own windows."""
        return timing.response_at(self.windows_of(service), start, self.response_minutes(service))

    def soonest(self, service: str, now: datetime) -> datetime:
        return timing.soonest(self.windows_of(service), now, self.response_minutes(service))

    def declaration(self, service: str, moment: datetime) -> Declaration | None:
        wanted = (service, week_of(moment))
        return next(
            (each for each in self.declarations if (each.service, each.week) == wanted), None
        )

    def windows_of(self, service: str) -> list[Window]:
        return [window for window in self.windows if window.service == service]

    def called(self, but: UUID | None = None) -> list[EventRecord]:
        return [event for event in self.events if event.is_called and event.id != but]


def instructed(situation: Situation, wanted: Instruction, now: datetime) -> EventRecord:
    product = PRODUCTS[wanted.service]
    if product.dispatch == "never":
        raise NotAllowed(f"{product.title} is never dispatched", where="service")
    start = wanted.start or situation.soonest(wanted.service, now)
    if not wanted.late_agreed:
        timing.check_in_time(situation.windows_of(wanted.service), start, now)
    response = situation.response_at(wanted.service, start)
    if start < (earliest := ceil_to(now + response * MINUTE, MINUTE)):
        raise NotAllowed(
            f"the response time is {response} minutes, so it can start at {show(earliest)} at the "
            "soonest",
            where="start",
        )
    end = start + wanted.minutes * MINUTE if wanted.minutes else wanted.end
    if end and end <= start:
        raise BadInput(f"must be after the start, {show(start)}", where="end")
    return called(situation, wanted.but(start=start, end=end), start, now, uuid4())


def called(
    situation: Situation, wanted: Instruction, start: datetime, now: datetime, event_id: UUID
) -> EventRecord:
    """The event from `start`, for as long as is wanted and allowed."""
    unit, waived = situation.unit, bool(wanted.waive_recovery)
    direction, end, because, least = _allowed(
        situation, wanted.service, wanted.direction, start, wanted.end, event_id, waived=waived
    )
    return EventRecord(
        **unit.belonging,
        id=event_id,
        service=wanted.service,
        state="instructed",
        direction=direction,
        start=start,
        end=end,
        legs=legs_over(situation.windows_of(wanted.service), Span(start, end), wanted.power_w),
        ends_because=because,
        recovered_at=end + unit.binding.recovery,
        instructed_at=now,
        min_run_minutes=least,
        recovery_waived=wanted.waive_recovery,
        late_agreed=wanted.late_agreed,
        claims=Period(start=start, end=end),
        warnings=situation.warnings(wanted.service, direction, Span(start, end)),
    )


def callable_w(situation: Situation, service: str, direction: Direction, now: datetime) -> int:
    """The power that a zone's instruction could count on throughout, or 0 if the unit would be
    passed over. It is asked of every unit at once, so it makes no event."""
    if not (windows := situation.windows_of(service)):
        return 0
    start = timing.soonest(windows, now, situation.response_minutes(service))
    if not any(window.start <= start < window.end for window in windows):
        return 0
    if timing.is_late(windows, start, now):
        return 0
    if len(powers := {each.capacity_w for each in windows}) == 1 and _nothing_hinders(
        situation, windows, direction
    ):
        return powers.pop()
    try:
        end = _allowed(situation, service, direction, start, None, None, waived=False).end
    except NotAllowed:
        return 0
    if situation.held_against(service, direction, Span(start, end)):
        return 0
    return min(each.capacity_w for each in windows if each.end > start and each.start < end)


def _nothing_hinders(situation: Situation, windows: Sequence[Window], way: Direction) -> bool:
    """True of most units at most times, and far quicker to see than when a run would end."""
    contract = situation.unit.binding
    return (
        not (situation.unavailability or situation.events or situation.declarations)
        and not situation.cautions.set_points
        and not (contract.end or has_limits(contract))
        and way in contract.directions
        and not any(each.withdrawn or each.timing for each in windows)
    )


class _Run(NamedTuple):
    direction: Direction
    end: datetime
    ends_because: str
    least_minutes: int


def _allowed(
    situation: Situation,
    service: str,
    direction: Direction | None,
    start: datetime,
    wanted_end: datetime | None,
    event_id: UUID | None,
    *,
    waived: bool,
) -> _Run:
    """How long a unit may run from a start. It refuses if the unit may not."""
    unit, window = situation.unit, _window_at(situation, service, start)
    direction = direction or window.direction
    if direction not in (*unit.contract.directions, window.direction):
        raise NotAllowed(f"the contract of {unit.id} does not provide for {direction}")
    for span, cause in obstacles(situation, waived=waived):
        if start in span:
            raise NotAllowed(f"{unit.id} is {cause}")
    ends = [(wanted_end, AS_INSTRUCTED)] if wanted_end else []
    ends += _ends(situation, service, start, event_id, waived=waived)
    end, because = min(ends, key=lambda each: each[0])
    least = least_run(unit.binding, situation.declaration(service, start))
    least = max(least, window.timing.min_run_minutes if window.timing else 0)
    if end <= start:
        raise NotAllowed(f"{unit.id} has no time left before {because}")
    if end < start + least * MINUTE:
        minutes = Span(start, end).minutes
        raise NotAllowed(
            f"the least run of {unit.id} is {least} minutes, and {because} leaves {minutes}"
        )
    return _Run(direction, end, because, least)


def obstacles(situation: Situation, *, waived: bool = False) -> Iterator[tuple[Span, str]]:
    """The times in which no event may start."""
    for entry in situation.unavailability:
        until = show(entry.end) if entry.end else "further notice"
        yield entry.span, f"unavailable ({entry.source.replace('_', ' ')}) until {until}"
    for event in situation.called():
        yield event.span, f"called already, for {event.service} from {event.span}"
        if not waived:
            yield event.recovery, f"in its recovery period until {show(event.recovered_at)}"


def _window_at(situation: Situation, service: str, moment: datetime) -> Window:
    for window in situation.windows_of(service):
        if any(moment in span for span in window.live_spans):
            return window
    raise NotAllowed(f"{situation.unit.id} has no accepted {service} window at {show(moment)}")


def _ends(
    situation: Situation, service: str, start: datetime, event_id: UUID | None, *, waived: bool
) -> Iterator[tuple[datetime, str]]:
    """Everything that would end an event that starts then."""
    contract, declaration = situation.unit.binding, situation.declaration(service, start)
    others = situation.called(but=event_id)
    live = merged(span for each in situation.windows_of(service) for span in each.live_spans)
    yield next((span.end for span in live if start in span), start), "the end of the window"
    yield from timing.changes_of_terms(situation.windows_of(service), start)
    yield contract.span.end, "the end of the contract"
    if greatest := greatest_run(contract, declaration):
        yield start + greatest * MINUTE, f"the greatest run of {greatest} minutes"
    for allowance in allowances(contract, declaration, start):
        yield start + allowance.left_after(others) * MINUTE, str(allowance)
    for entry in situation.unavailability:
        if entry.span.overlaps(Span(start, entry.span.end)):
            yield entry.start, f"the unavailability from {show(entry.start)}"
    for later in (event for event in others if event.start > start):
        if waived or later.recovery_waived or not contract.recovery:
            yield later.start, f"its event at {show(later.start)}"
        else:
            rest = floor_to(later.start - contract.recovery, MINUTE)
            yield rest, f"the recovery period needed for its event at {show(later.start)}"


def legs_over(windows: Sequence[Window], span: Span, power_w: int | None = None) -> list[Leg]:
    legs = [
        Leg(
            start=part.start,
            end=part.end,
            window=window.id,
            capacity_w=_called_power(window, power_w),
            price_per_mwh=window.prices.price_per_mwh,
        )
        for window in windows
        if (part := window.span.shared_with(span))
    ]
    return sorted(legs, key=lambda leg: leg.start)


def _called_power(window: Window, power_w: int | None) -> int:
    product = PRODUCTS[window.service]
    if power_w is None or power_w == window.capacity_w:
        return window.capacity_w
    if power_w < window.capacity_w and product.part_dispatch:
        return power_w
    bound = "at most" if product.part_dispatch else "the whole of"
    raise NotAllowed(
        f"{product.title} calls for {bound} the window's {show_mw(window.capacity_w)}",
        where="power_w",
    )


def extended(
    situation: Situation,
    event: EventRecord,
    end: datetime,
    now: datetime,
    late_agreed: str | None = None,
) -> EventRecord:
    if event.state not in ("instructed", "running") or event.end <= now or event.stop_sent:
        raise NotAllowed("only an event that is instructed or running can be extended")
    if end <= event.end:
        raise BadInput(f"must be after its present end, {show(event.end)}", where="end")
    waived = bool(event.recovery_waived)
    ends = _ends(situation, event.service, event.start, event.id, waived=waived)
    latest, because = min(ends, key=lambda each: each[0])
    if end > latest:
        raise NotAllowed(f"{because} allows it no later than {show(latest)}", where="end")
    windows, last = situation.windows_of(event.service), event.legs[-1]
    if not late_agreed:
        timing.check_in_time(windows, event.end, now)
    in_part = any(each.id == last.window and each.capacity_w > last.capacity_w for each in windows)
    claimed = event.claims or event
    return event.but(
        end=end,
        legs=legs_over(windows, Span(event.start, end), last.capacity_w if in_part else None),
        ends_because=AS_INSTRUCTED,
        late_agreed=late_agreed or event.late_agreed,
        recovered_at=end + (event.recovered_at - event.end),
        claims=Period(start=claimed.start, end=max(claimed.end, end)),
        warnings=situation.warnings(event.service, event.direction, Span(event.start, end)),
    )


def stopped(event: EventRecord, now: datetime, cause: str) -> EventRecord:
    """At the end of this minute, or of the least run if later. Before its start, cancels."""
    if event.state in ("ended", "cancelled") or event.end <= now:
        raise NotAllowed("the event is over")
    if now < event.start:
        return called_off(event, cause)
    least_end = event.start + event.min_run_minutes * MINUTE
    return ending_by(event, max(floor_to(now, MINUTE) + MINUTE, least_end), cause)


def cancelled(event: EventRecord, cause: str) -> EventRecord:
    claims = event.claims or Period(start=event.start, end=event.end)
    return event.but(state="cancelled", ends_because=cause, claims=claims)


def called_off(event: EventRecord, cause: str) -> EventRecord:
    """Cancelled by the control room, which leaves the fee for all that it could have covered."""
    return cancelled(event, cause).but(called_off=True)


def after_termination(event: EventRecord, since: datetime) -> EventRecord:
    """It stops at the end of the minute in which the contract ended, whatever its least run."""
    cause = "the termination of the contract"
    if event.start >= since:
        return cancelled(event, cause)
    return ending_by(event, since + MINUTE, cause)


def ending_by(event: EventRecord, end: datetime, cause: str) -> EventRecord:
    if event.end <= end:
        return event
    return event.but(
        end=end,
        legs=[leg.but(end=min(leg.end, end)) for leg in event.legs if leg.start < end],
        ends_because=cause,
        recovered_at=end + (event.recovered_at - event.end),
    )


def after_withdrawal(event: EventRecord, window: Window, now: datetime) -> EventRecord:
    """No event runs in a withdrawn part, but what has run stands. So does an event that was
    instructed before a withdrawal on which no person decided."""
    ahead = Span(max(now, event.start), event.end)
    parts = [
        part for part in window.withdrawn if part.span.overlaps(ahead) and not part.spares_called
    ]
    if not parts or event.service != window.service:
        return event
    first = min(parts, key=lambda part: part.start)
    end = max(first.start, floor_to(now, MINUTE) + MINUTE)
    cause = "the withdrawal of its window"
    changed = cancelled(event, cause) if end <= event.start else ending_by(event, end, cause)
    claimed = event.claims or event
    # It gives up its claim on what follows, so that a later or reinstated part is planned again.
    kept = Period(start=claimed.start, end=end) if claimed.start < end else None
    return changed.but(claims=kept)


def finished(situation: Situation, event: EventRecord) -> EventRecord:
    declaration = situation.declaration(event.service, event.start)
    spent = limits.spent_by(
        event, situation.called(but=event.id), situation.unit.binding, declaration
    )
    return event.but(state="ended", spent_limits=spent)


def by_control_room(what: str, stop: Stop | None) -> str:
    reason = f": {stop.reason[:1000]}" if stop and stop.reason else ""
    return f"{what} from the control room{reason}"
