"""What units' own limits leave of the time that is accepted, as far as it can be known ahead."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from flexdesk_declarations.diary import store as declarations
from flexdesk_declarations.windows import store as windows
from flexdesk_shared import uncallable
from flexdesk_shared.allowances import Run, calendar_year, has_limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, MINUTE, WEEK, Span, merged, week_of
from flexdesk_shared.messages.diary import Declaration, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.uncallable import Bounds


async def of_units(
    tx: Tx,
    units: Collection[Unit],
    declared: Iterable[Declaration],
    during: Span,
    new: Sequence[Window] = (),
) -> dict[str, tuple[Bounds, list[Window]]]:
    """For each unit that has a limit: its bounds, and its windows from now to that time."""
    limited = {each.unit for each in declared if has_limits(each)}
    chosen = {each.id: each for each in units if each.id in limited or has_limits(each.binding)}
    if not chosen:
        return {}
    near = Span(min(tx.now, during.start) - DAY, during.end + DAY)
    booked, added = await windows.of_units(tx, chosen, near), by_unit(new)
    terms = by_unit(await declarations.between(tx, chosen, week_of(near.start), week_of(near.end)))
    counted = Span(calendar_year(near.start).start - WEEK, near.end)
    ended = by_unit(await copies.find_for(tx, Event, counted, "key", chosen))
    found = {}
    for name, unit in chosen.items():
        runs = [Run(each.service, each.span) for each in ended[name]]
        own = [*booked[name], *added[name]]
        bounds = Bounds(uncallable.unchanging(unit.binding), terms[name], runs)
        found[name] = with_scheduled_runs(bounds, own, tx.now), own
    return found


def with_scheduled_runs(bounds: Bounds, booked: Sequence[Window], now: datetime) -> Bounds:
    """Counts each scheduled window that is still to come as an event that runs all it can."""
    ahead = sorted(
        (span, service)
        for service in {e.service for e in booked if PRODUCTS[e.service].dispatch == "scheduled"}
        for span in merged(s for each in booked if each.service == service for s in each.live_spans)
        if span.end > now and not any(run.span.overlaps(span) for run in bounds.runs)
    )
    for span, service in ahead:
        room = bounds.room(service, span.start)
        minutes = min(span.minutes, room.minutes) if room else span.minutes
        if minutes >= max(1, bounds.least(service, span.start)):
            run = Run(service, Span(span.start, span.start + minutes * MINUTE))
            bounds = replace(bounds, runs=[*bounds.runs, run])
    return bounds


def warned(window: Window, known: Mapping[str, tuple[Bounds, list[Window]]]) -> Window:
    if window.unit not in known or PRODUCTS[window.service].dispatch == "never":
        return window
    bounds, booked = known[window.unit]
    alike = merged(each.span for each in booked if each.service == window.service)
    lost = uncallable.lost(bounds, window.service, [e for e in alike if e.overlaps(window.span)])
    unpaid = ", and no fee is paid" if window.earns_availability else ""
    return window.but(
        warnings=[
            f"From {part} it cannot be called{unpaid}: {uncallable.BECAUSE[cause]}."
            for span, cause in lost
            if (part := span.shared_with(window.span))
        ]
    )
