"""What takes two members of staff: asking for it, seeing its effect, and deciding it."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated
from uuid import UUID

from fastapi import Query

from flexdesk_settlement.adjustments import actions as adjustments
from flexdesk_settlement.invoices.routes import Accounts
from flexdesk_settlement.issuing import drafts, revisions
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.revising.models import AdjustmentEffect, NewExcuse
from flexdesk_settlement.sign_offs import actions, rules, store
from flexdesk_settlement.sign_offs.models import Decision, SignOff, SignOffKind, SignOffState
from flexdesk_settlement.statements import pending
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.statements.rules import with_vat_status
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Id, Period
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.money import total
from flexdesk_shared.web.access import SettlementTeam
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("controls")


@router.get("/statements/{participant}/{month}/adjustments/effect")
async def preview_adjustment(
    participant: Id,
    month: Month,
    amount: Annotated[Decimal, Query(gt=-(10**12), lt=10**12, decimal_places=2)],
    caller: Accounts,
    tx: Transaction,
) -> AdjustmentEffect:
    """The month's total before an adjustment and after it. It changes nothing."""
    worked = await revisions.work_out(tx, participant, month)
    net = (worked.revision or worked.last or worked.draft).net
    tariff = with_vat_status(worked.tariff, registered=worked.vat_registered)
    return AdjustmentEffect(
        before=payments.totals_of([net], tariff),
        after=payments.totals_of([net, amount], tariff),
        needs_second_person=await adjustments.would_wait(tx, participant, month, amount),
    )


@router.post("/force-majeure", status_code=201)
async def excuse_for_force_majeure(
    new: NewExcuse, caller: SettlementTeam, tx: Transaction
) -> SignOff:
    """An excused event or window counts in neither the month's delivery nor a service failure."""
    excused = await _excusable(tx, new)
    participant, month = excused.participant, Month.of(excused.start)
    await statements.lock_participant(tx, participant)
    for each in await store.of_month(tx, participant, month, "force_majeure"):
        same = (each.unit, each.start, each.end) == (excused.unit, excused.start, excused.end)
        if same and each.state != "declined":
            raise NotAllowed(f"an excuse for that time is {each.state}")
    asked = SignOff(
        kind="force_majeure",
        participant=participant,
        month=month,
        unit=excused.unit,
        amount=await _worth(tx, excused, month),
        start=excused.start,
        end=excused.end,
        reason=new.reason,
        made_at=tx.now,
        made_by=caller.name,
    )
    if (await copies.tariff(tx, Month.of(tx.now))).controls.second_person_over_pounds is None:
        return await _carry_out(tx, asked.but(state="confirmed", decided_at=tx.now))
    await actions.ask(tx, asked, f"An excuse for force majeure from {excused.span}")
    return asked


@router.get("/sign-offs")
async def list_sign_offs(
    caller: Accounts,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
    kind: SignOffKind | None = None,
    state: SignOffState | None = None,
) -> Page[SignOff]:
    return await store.page(
        tx, paging, participant=participant, month=month, kind=kind, state=state
    )


@router.get("/sign-offs/{sign_off}")
async def read_sign_off(sign_off: UUID, caller: Accounts, tx: Transaction) -> SignOff:
    return caller.own(await store.get(tx, sign_off), "sign-off", sign_off)


@router.post("/sign-offs/{sign_off}/decision")
async def decide_sign_off(
    sign_off: UUID, decision: Decision, caller: Accounts, tx: Transaction
) -> SignOff:
    """Whoever asked for it may decline it, and cannot confirm it."""
    await statements.lock_participant(tx, (await read_sign_off(sign_off, caller, tx)).participant)
    asked = await read_sign_off(sign_off, caller, tx)
    return await _carry_out(tx, rules.decided(asked, decision, caller.name, tx.now))


async def _carry_out(tx: Tx, done: SignOff) -> SignOff:
    await actions.close(tx, done)
    if done.kind == "adjustment" and done.state == "confirmed":
        await adjustments.confirm(tx, done)
    if done.start and done.end:
        await pending.mark_stale(tx, done.participant, Span(done.start, done.end), earns=False)
    await review.try_again(tx, done.participant, done.month)
    return done


async def _excusable(tx: Tx, new: NewExcuse) -> Event | Window:
    if new.window:
        if window := await copies.get(tx, Window, new.window):
            return window
        raise NotFound("window", new.window, where="window")
    event = await copies.get(tx, Event, new.event)
    if event is None:
        raise NotFound("event", new.event, where="event")
    if event.state != "ended":
        raise NotAllowed(f"only an event that has ended is excused; it is {event.state}")
    return event


async def _worth(tx: Tx, excused: Event | Window, month: Month) -> Decimal | None:
    tariff = await copies.tariff(tx, month)
    for facts in await drafts.unit_months(tx, excused.participant, month, tariff):
        if facts.unit == excused.unit:
            more = [*facts.excused, Period(start=excused.start, end=excused.end)]
            before, blockers = payments.lines_of(facts)
            after, _ = payments.lines_of(replace(facts, excused=more))
            if not blockers:
                return total(each.net for each in after) - total(each.net for each in before)
    return None
