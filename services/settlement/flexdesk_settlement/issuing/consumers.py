"""Messages only mark statements as stale. Each is then worked out whole, in any order."""

from collections.abc import Sequence
from datetime import datetime

from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.statements import pending, store
from flexdesk_shared.allowances import has_limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, FOREVER, Month, Span, week_span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit
from flexdesk_shared.messages.terms import Claim, TermsHistory
from flexdesk_shared.products import PRODUCTS


async def on_windows(tx: Tx, windows: Sequence[Window]) -> None:
    paying = [
        (w.participant, w.span) for w in windows if not PRODUCTS[w.service].accepted_by_default
    ]
    await pending.mark_many_stale(tx, (), earning=paying)


async def on_measured_window(tx: Tx, measured: MeasuredWindow) -> None:
    await pending.mark_stale(tx, measured.participant, measured.span, earns=False)


async def on_events(tx: Tx, events: Sequence[Event]) -> None:
    await _mark_stale_from(tx, [(event.participant, event.start) for event in events])


async def on_closed_events(tx: Tx, closed: Sequence[ClosedEvent]) -> None:
    await _mark_stale_from(tx, await closed_events.add(tx, closed))


async def _mark_stale_from(tx: Tx, starts: Sequence[tuple[str, datetime]]) -> None:
    """Marks each event's month stale, and later ones, which its recovery or limits may reach."""
    months = {(participant, Month.of(start).span) for participant, start in set(starts)}
    onward = [(participant, Span(month.start, FOREVER)) for participant, month in months]
    await pending.mark_many_stale(tx, onward, earning=months)


async def on_unavailability(tx: Tx, periods: Sequence[Unavailability]) -> None:
    await pending.mark_many_stale(
        tx, ((each.participant, Span(each.start, FOREVER)) for each in periods)
    )


async def on_declarations(tx: Tx, declarations: Sequence[Declaration]) -> None:
    """Starts a statement for a unit with expected windows, which it fails by not declaring."""
    units = await copies.find_for(tx, Unit, ALL_TIME, "key", {each.unit for each in declarations})
    expected = {unit.id for unit in units if unit.contract.expected_windows}
    weeks = {
        (each.participant, week_span(each.week)) for each in declarations if each.unit in expected
    }
    limited = {(e.participant, week_span(e.week)) for e in declarations if has_limits(e)}
    await pending.mark_many_stale(tx, weeks | limited, earning=weeks)


async def on_units(tx: Tx, units: Sequence[Unit]) -> None:
    """Takes up a unit's declarations that came before it did, or before its expected windows."""
    since = {
        (unit.participant, unit.contract.span.start if unit.version == 1 else tx.now)
        for unit in units
        if has_limits(unit.binding)
    }
    await pending.mark_many_stale(tx, ((who, Span(start, FOREVER)) for who, start in since))
    if expected := {unit.id: unit for unit in units if unit.contract.expected_windows}:
        found = await copies.find_for(tx, Declaration, ALL_TIME, "key", expected)
        await on_declarations(
            tx,
            [
                each
                for each in found
                if expected[each.unit].version == 1 or week_span(each.week).end > tx.now
            ],
        )


async def on_terms(tx: Tx, histories: Sequence[TermsHistory]) -> None:
    changes = [(each.participant, moment) for each in histories for moment in each.changes]
    await pending.mark_many_stale(tx, ((who, Span(moment, FOREVER)) for who, moment in changes))


async def on_claim(tx: Tx, claim: Claim) -> None:
    since = Span(claim.start, FOREVER)
    await pending.mark_many_stale(
        tx, [(e.participant, since) for e in (claim.earlier, claim.later)]
    )


async def on_participant(tx: Tx, participant: Participant) -> None:
    """Of its details, only its VAT status can revise a statement, and only before an invoice."""
    await store.lock_participant(tx, participant.id)
    await store.retry_invoicing(tx, participant.id)
    await pending.wake(tx, participant.id)
    months = await store.unbilled_by_other_vat_status(
        tx, participant.id, registered=participant.vat_registered
    )
    await pending.mark_many_stale(tx, [(participant.id, month.span) for month in months])


async def on_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    await pending.mark_stale(tx, None, Span(tariff.month.span.start, FOREVER), earns=False)
