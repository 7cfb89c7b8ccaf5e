"""Taking offers for many units at once: all of them, or none."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache, partial
from typing import NamedTuple
from uuid import UUID

from flexdesk_lfm.auction.rows import OfferRow
from flexdesk_lfm.auction.rules import by_half_hour
from flexdesk_lfm.offers import rules, store
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers, Placement
from flexdesk_lfm.trades import store as trades
from flexdesk_lfm.trades.models import TradeInFull
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed, NotFound, Refusal
from flexdesk_shared.fields import Name
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tables.records import Row


class Draft(NamedTuple):
    place: str | None
    trade: UUID
    unit: str
    offers: rules.Placed


class FileRow(OfferRow):
    unit: Name


async def drafts_in(tx: Tx, rows: Sequence[Row[FileRow]], caller: Caller) -> list[Draft]:
    """A file names a trade, which is the one of that name in the unit's zone."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.value.trade, row.value.unit].append(row)
    units = await copies.get_many(tx, Unit, {unit for _, unit in grouped})
    zones = {name: unit.zone for name, unit in units.items() if caller.sees(unit.participant)}
    ids = await trades.named(tx, {(name, zones[unit]) for name, unit in grouped if unit in zones})
    drafts, faults = [], list[Refusal]()
    for (name, unit), own in grouped.items():
        if unit not in zones:
            faults.append(NotFound("unit", unit, where=own[0].place))
        elif (name, zones[unit]) not in ids:
            cause = f'the zone "{zones[unit]}" of "{unit}" has no trade "{name}"'
            faults.append(BadInput(cause, where=own[0].place))
        else:
            offers = [(row.place, row.value.as_offer) for row in own]
            drafts.append(Draft(own[0].place, ids[name, zones[unit]], unit, offers))
    if faults:
        raise ManyFaults(faults[: limits.FAULTS])
    return drafts


async def place(
    tx: Tx, drafts: Sequence[Draft], caller: Caller, *, preview: bool = False
) -> Placement:
    found = await trades.in_full(tx, {each.trade for each in drafts}, lock="share")
    bidders = await store.bidders(tx, {each.unit for each in drafts})
    placed = await asyncio.to_thread(_placed, drafts, found, bidders, caller, tx.now)
    if not preview:
        await store.add(tx, placed)
    return Placement(stored=not preview, units=placed)


def _placed(
    drafts: Sequence[Draft],
    found: Mapping[UUID, TradeInFull],
    bidders: Mapping[str, Bidder],
    caller: Caller,
    now: datetime,
) -> list[PlacedOffers]:
    needs_of = cache(lambda trade: by_half_hour(found[trade].needs))
    placed, faults = dict[tuple[UUID, str], PlacedOffers](), list[Refusal]()
    for draft in drafts:
        try:
            trade, bidder = _parties(draft, found, bidders, caller, now)
            if (trade.id, draft.unit) in placed:
                raise BadInput("that unit and trade are listed twice")
            can_give_w = cache(partial(bidder.can_give_w, direction=trade.terms.direction))
            placed[trade.id, draft.unit] = PlacedOffers(
                trade=trade.id,
                unit=draft.unit,
                participant=bidder.unit.participant,
                offers=[offer for _, offer in draft.offers],
                placed_by=caller.name,
                placed_at=now,
                warnings=rules.checked(draft.offers, needs_of(trade.id), trade.terms, can_give_w),
            )
        except Refusal as refusal:
            refusal.where = refusal.where or draft.place
            faults.append(refusal)
    if faults:
        raise faults[0] if len(faults) == 1 else ManyFaults(faults[: limits.FAULTS])
    return list(placed.values())


def _parties(
    draft: Draft,
    found: Mapping[UUID, TradeInFull],
    bidders: Mapping[str, Bidder],
    caller: Caller,
    now: datetime,
) -> tuple[TradeInFull, Bidder]:
    if not (trade := found.get(draft.trade)):
        raise NotFound("trade", draft.trade)
    bidder = bidders.get(draft.unit)
    if bidder is None or not caller.sees(bidder.unit.participant):
        raise NotFound("unit", draft.unit)
    rules.check_gate(trade, now)
    if len(draft.offers) > limits.UNIT_OFFERS:
        raise BadInput(f"a unit may make at most {limits.UNIT_OFFERS:,} offers in a trade")
    if draft.offers and (cause := bidder.why_not(trade)):
        raise NotAllowed(cause)
    return trade, bidder
