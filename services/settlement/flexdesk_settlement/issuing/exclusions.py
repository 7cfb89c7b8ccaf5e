"""Gathers the limits, terminations and claims from which each unit's exclusions follow."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

import sqlalchemy as sa

from flexdesk_settlement.payments import exclusions
from flexdesk_settlement.payments.exclusions import Exclusion
from flexdesk_shared.allowances import Run, calendar_year, has_limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables
from flexdesk_shared.db.clauses import any_of, json_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, WEEK, Month, Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Limits, Unit
from flexdesk_shared.messages.terms import Claim, TermsHistory
from flexdesk_shared.uncallable import Bounds

_copy = tables.copies.c


async def of_units(
    tx: Tx,
    participant: str,
    month: Month,
    windows: Mapping[str, Sequence[Window]],
    events: Mapping[str, Sequence[Event]],
    unavailability: Mapping[str, Sequence[Unavailability]],
) -> defaultdict[str, list[Exclusion]]:
    """Each unit's, cut to the month and its events. `events` include the cancelled ones."""
    found: defaultdict[str, list[Exclusion]] = defaultdict(list)
    for unit, span in await under_claims(tx, participant, month):
        found[unit].append(Exclusion.over(span, "shared_meter"))
    for unit, entries in unavailability.items():
        ended = (each for each in entries if each.source == "contract_ended")
        found[unit] += [Exclusion.over(each.span, "contract_ended") for each in ended]
    for unit, own in events.items():
        found[unit] += exclusions.lost_to_recovery(own)
    for unit, bounds in (await _bounds(tx, participant, month, windows, events)).items():
        away = [each.unpaid for each in unavailability.get(unit, ())]
        found[unit] += exclusions.ruled_out(bounds, windows[unit], events.get(unit, ()), away)
    for unit, excluded in found.items():
        ends = (e.end for e in events.get(unit, ()) if e.is_called and e.start in month.span)
        reach = Span(month.span.start, max([month.span.end, *ends]))
        parts = ((each, each.span.shared_with(reach)) for each in excluded)
        cut = {Exclusion.over(part, each.cause, each.service) for each, part in parts if part}
        found[unit] = sorted(cut, key=lambda each: (each.span, each.cause, each.service or ""))
    return found


async def under_claims(tx: Tx, participant: str, month: Month) -> list[tuple[str, Span]]:
    claims = await copies.find(tx, Claim, Span(month.span.start, month.span.end + WEEK))
    unpaid = (each for claim in claims for each in claim.unpaid)
    return [(who.unit, span) for who, span in unpaid if who.participant == participant]


async def _bounds(
    tx: Tx,
    participant: str,
    month: Month,
    names: Collection[str],
    events: Mapping[str, Sequence[Event]],
) -> dict[str, Bounds]:
    """Of those of the units that have any limit, which most have not."""
    around = Span(month.span.start - WEEK, month.span.end + WEEK)
    units = await copies.get_many(tx, Unit, names)
    histories = await copies.get_many(tx, TermsHistory, names)
    declared = by_unit(await _declared_limits(tx, participant, around))
    dated: dict[str, list[tuple[datetime, Limits]]] = {}
    for name in names:
        earlier = histories[name].earlier if name in histories else []
        limits = [(each.until, each.terms.limits) for each in earlier if each.until > around.start]
        limits.append((FOREVER, units[name].binding if name in units else Limits()))
        if declared[name] or any(has_limits(each) for _, each in limits):
            dated[name] = limits
    if not dated:
        return {}
    yearly = [n for n in dated if any(e.annual_limit_hours is not None for _, e in dated[n])]
    runs = await _runs(tx, dated, yearly, around)
    for name in dated:
        for event in events.get(name, ()):
            runs[name].pop(str(event.id), None)
            if event.is_called:
                runs[name][str(event.id)] = Run(event.service, event.span)
    return {n: Bounds(dated[n], declared[n], list(runs[n].values())) for n in dated}


async def _declared_limits(tx: Tx, participant: str, during: Span) -> list[Declaration]:
    query = sa.select(json_text(_copy.body)).where(
        _copy.topic == Declaration.topic,
        _copy.participant == participant,
        _copy.end > during.start,
        _copy.start < during.end,
        sa.or_(*(_copy.body[name].astext.is_not(None) for name in Limits.model_fields)),
    )
    return await tx.all(Declaration, query)


async def _runs(
    tx: Tx, units: Collection[str], yearly: Collection[str], around: Span
) -> defaultdict[str, dict[str, Run]]:
    """The events that count against units' limits, by unit and ID."""
    query = sa.select(_copy.key, _copy.id, _copy.body["service"].astext, _copy.start, _copy.end)
    query = query.where(
        _copy.topic == Event.topic,
        any_of(_copy.key, units),
        _copy.body["state"].astext.not_in(["planned", "cancelled"]),
        _copy.end > calendar_year(around.start).start - WEEK,
        _copy.start < around.end,
        (_copy.end > Month.of(around.start).span.start) | any_of(_copy.key, yearly),
    )
    found: defaultdict[str, dict[str, Run]] = defaultdict(dict)
    for unit, event, service, start, end in await tx.rows(query):
        found[unit][event] = Run(service, Span(start, end))
    return found
