from uuid import UUID

from flexdesk_declarations.acceptance import actions
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary import store as declarations
from flexdesk_declarations.diary.rules import as_half_hours
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import recutting, store
from flexdesk_declarations.windows.models import (
    Acceptance,
    BulkAcceptance,
    Choice,
    Refinement,
    ReinstatementRequest,
    WithdrawalRequest,
)
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Declaration, Window
from flexdesk_shared.products import ServiceName
from flexdesk_shared.web.access import ControlRoom, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("acceptance")


@router.post("/windows", status_code=201)
async def accept_windows(wanted: Acceptance, caller: ControlRoom, tx: Transaction) -> list[Window]:
    """Accepts all of them or none. One is cut in two wherever its power or its prices change.

    A window's `warnings` give any part in which the unit's own limits rule out a call.
    """
    return await actions.accept(tx, wanted.windows)


@router.post("/acceptances", status_code=201)
async def accept_for_fleet(
    asked: BulkAcceptance, caller: ControlRoom, tx: Transaction
) -> list[Window]:
    """Accepts all that many units, or whole zones, declared for a service in a span.

    Time that has been accepted or rejected, or that earns another fee, is left as it is.
    """
    return await actions.accept_all_declared(tx, asked, caller)


@router.post("/rejections")
async def reject(choice: Choice, caller: ControlRoom, tx: Transaction) -> Declaration:
    """Rejects declared time, so that it is not accepted by default."""
    await diary.catch_up(tx, [await register.lock_unit(tx, choice.unit, caller)])
    declaration = await actions.declaration_for(tx, choice)
    if taken := (await store.spans(tx, [choice.unit], choice.span))[choice.unit, choice.service]:
        raise NotAllowed(f"{taken[0]} has been accepted; withdraw that window instead")
    if not any(period.span.overlaps(choice.span) for period in declaration.periods):
        raise NotAllowed(f"{choice.unit} declared nothing from {choice.span}")
    rejected = as_half_hours([choice.span, *(part.span for part in declaration.rejected)])
    declaration = declaration.revised(rejected=rejected)
    await declarations.save(tx, declaration)
    return declaration


@router.get("/windows")
async def list_windows(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    participant: Id | None = None,
    zone: Id | None = None,
    unit: Id | None = None,
    service: ServiceName | None = None,
) -> Page[Window]:
    participant = caller.narrowed(participant)
    return await store.page(
        tx, paging, during, participant=participant, zone=zone, unit=unit, service=service
    )


@router.get("/windows/{window}")
async def read_window(window: UUID, caller: OwnerOrStaff, tx: Transaction) -> Window:
    return caller.own(await store.window(tx, window), "window", window)


@router.post("/windows/{window}/withdrawals")
async def withdraw_window(
    window: UUID, asked: WithdrawalRequest, caller: ControlRoom, tx: Transaction
) -> Window:
    """No event runs in the part that is withdrawn, and its fee is still paid."""
    found = caller.own(await store.window(tx, window), "window", window)
    span = Span(asked.start or found.start, asked.end or found.end)
    if amended := await actions.withdraw(tx, window, span, asked.reason):
        return amended
    raise NotAllowed("none of the window is left in that time")


@router.post("/windows/{window}/reinstatements")
async def reinstate_window(
    window: UUID, asked: ReinstatementRequest, caller: ControlRoom, tx: Transaction
) -> Window:
    """Takes back half hours that were withdrawn and have yet to start. The fee is paid once."""
    found = caller.own(await store.window(tx, window), "window", window)
    span = Span(asked.start or found.start, asked.end or found.end)
    if amended := await actions.reinstate(tx, window, span):
        return amended
    raise NotAllowed("no half hour in that time is withdrawn and has yet to start")


@router.post("/windows/{window}/refinements")
async def refine_window(
    window: UUID, asked: Refinement, caller: ControlRoom, tx: Transaction
) -> list[Window]:
    """Lowers or drops variable availability before its deadline. What is taken away is not paid.

    It answers with the window's pieces, of which the first keeps its ID.
    """
    unit = caller.own(await store.window(tx, window), "window", window).unit
    await register.lock_unit(tx, unit, caller)
    found = caller.own(await store.window(tx, window, lock=True), "window", window)
    span = Span(asked.start or found.start, asked.end or found.end)
    if span.end <= span.start or not found.span.covers(span):
        raise NotAllowed(f"the window runs from {found.span}, so refine only within that")
    pieces = recutting.refined(found, span, asked.capacity_w, asked.reason, tx.now)
    await store.save(tx, *pieces)
    return pieces
