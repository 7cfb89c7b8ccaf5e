from decimal import Decimal
from typing import Annotated
from uuid import UUID, uuid4

from fastapi import Query

from flexdesk_dispatch.notifications import deliveries, rules, store
from flexdesk_dispatch.notifications.addresses import WebhookSettings, checked_url
from flexdesk_dispatch.notifications.models import (
    Concurrency,
    Delivery,
    DeliveryState,
    Feed,
    News,
    NewWebhook,
    TrialDispatch,
    Webhook,
    WebhookWithSecret,
)
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import SCHEME_FEED, Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import MINUTE, ceil_to
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.register import Participant, Unit
from flexdesk_shared.web.access import OwnerOrAdmin, allow
from flexdesk_shared.web.params import HOLDS_A_SECRET, Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

MOST_WEBHOOKS = 2_000

router = new_router("notifications")

ReceiverOrAdmin = Annotated[Caller, allow("participant", "admin", "network_management")]
ReceiverOrStaff = Annotated[
    Caller, allow("participant", "control_room", "settlement", "admin", "network_management")
]


def _receiver(caller: Caller) -> Caller:
    """The network management scheme is kept to its own feed, as a participant is."""
    is_scheme = caller.role == "network_management"
    return Caller(caller.name, "participant", SCHEME_FEED) if is_scheme else caller


@router.get("/notifications")
async def poll(
    caller: ReceiverOrStaff,
    tx: Transaction,
    after: Annotated[int, Query(ge=0, lt=2**63)] = 0,
    limit: Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)] = 100,
    participant: Id | None = None,
) -> Feed:
    """All that a webhook would bring, in order, for a system that would rather ask."""
    items = await store.feed(tx, _receiver(caller).acting_for(participant), after, limit)
    return Feed(items=items, last=items[-1].number if items else after)


@router.post("/webhooks", status_code=201, dependencies=[HOLDS_A_SECRET])
async def add_webhook(
    new: NewWebhook, caller: ReceiverOrAdmin, tx: Transaction
) -> WebhookWithSecret:
    participant = _receiver(caller).acting_for(new.participant)
    is_scheme = participant == SCHEME_FEED
    if not (is_scheme or caller.scope or await copies.get(tx, Participant, participant)):
        raise NotFound("participant", participant)
    checked_url(new.url, WebhookSettings.current())
    await _units_of(tx, None if is_scheme else participant, new.units or [])
    if await store.count_webhooks(tx, participant) >= MOST_WEBHOOKS:
        raise NotAllowed(f"a participant may have {MOST_WEBHOOKS:,} webhooks; remove one first")
    webhook = WebhookWithSecret(
        **dict(new.but(participant=participant)),
        id=uuid4(),
        created_at=tx.now,
        secret=rules.new_secret(),
    )
    await store.add_webhook(tx, webhook)
    return webhook


@router.get("/webhooks")
async def list_webhooks(
    caller: ReceiverOrStaff, tx: Transaction, paging: Paged, participant: Id | None = None
) -> Page[Webhook]:
    return await store.webhooks(tx, paging, _receiver(caller).narrowed(participant))


@router.delete("/webhooks/{webhook}", status_code=204)
async def remove_webhook(webhook: UUID, caller: ReceiverOrAdmin, tx: Transaction) -> None:
    await _webhook(tx, webhook, caller)
    await store.remove_webhook(tx, webhook)


@router.post("/webhooks/{webhook}/secret", dependencies=[HOLDS_A_SECRET])
async def replace_secret(
    webhook: UUID, caller: ReceiverOrAdmin, tx: Transaction
) -> WebhookWithSecret:
    found, secret = await _webhook(tx, webhook, caller), rules.new_secret()
    await store.set_secret(tx, webhook, secret)
    return WebhookWithSecret(**dict(found), secret=secret)


@router.put("/webhooks/{webhook}/concurrency")
async def set_concurrency(
    webhook: UUID, wanted: Concurrency, caller: ReceiverOrAdmin, tx: Transaction
) -> Webhook:
    found = await _webhook(tx, webhook, caller)
    await store.set_concurrency(tx, webhook, wanted.concurrency)
    return found.but(concurrency=wanted.concurrency)


@router.post("/webhooks/{webhook}/test-dispatch", status_code=202)
async def send_test_dispatch(
    webhook: UUID, trial: TrialDispatch, caller: OwnerOrAdmin, tx: Transaction
) -> Event:
    """Sends a start and a stop marked `"test": true`. No event is made, and nothing is paid."""
    found = await _webhook(tx, webhook, caller)
    (unit,) = await _units_of(tx, found.participant, [trial.unit])
    start = ceil_to(tx.now, MINUTE)
    end = start + MINUTE
    leg = Leg(
        start=start, end=end, window=None, capacity_w=unit.capacity_w, price_per_mwh=Decimal(0)
    )
    event = Event(
        **unit.belonging,
        id=uuid4(),
        service="restore",
        state="instructed",
        start=start,
        end=end,
        legs=[leg],
        ends_because="the end of the test",
        recovered_at=end,
    )
    starting = News("event.start", unit.participant, event, stale_at=end, test=True)
    stopping = News("event.stop", unit.participant, event.revised(state="ended"), test=True)
    await store.add(tx, [starting, stopping], only_to=webhook)
    return event


@router.get("/webhooks/{webhook}/deliveries")
async def list_deliveries(
    webhook: UUID,
    caller: ReceiverOrStaff,
    tx: Transaction,
    paging: Paged,
    state: DeliveryState | None = None,
) -> Page[Delivery]:
    await _webhook(tx, webhook, caller)
    return await deliveries.page(tx, paging, webhook, state)


@router.post("/deliveries/{number}/redeliver", status_code=202)
async def redeliver(number: Number, caller: ReceiverOrAdmin, tx: Transaction) -> Delivery:
    """Sends it again or, if it is still waiting, tries its endpoint at once."""
    found = _receiver(caller).own(await deliveries.delivery(tx, number), "delivery", number)
    await _webhook(tx, found.webhook, caller)
    await deliveries.hurry(tx, found.webhook)
    again = found if found.state == "pending" else await deliveries.queue_again(tx, number)
    if again is None:
        raise NotAllowed("its event is over, and a stale instruction is never sent")
    return again


async def _webhook(tx: Tx, webhook: UUID, caller: Caller) -> Webhook:
    return _receiver(caller).own(await store.webhook(tx, webhook), "webhook", webhook)


async def _units_of(tx: Tx, participant: str | None, names: list[str]) -> list[Unit]:
    known = await copies.get_many(tx, Unit, names)
    for name in names:
        if name not in known or participant not in (None, known[name].participant):
            raise NotFound("unit", name)
    return [known[name] for name in names]
