"""What is left of each offer, and buying it for the rest of the period."""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from uuid import UUID

from flexdesk_lfm.periods.models import Clearing
from flexdesk_lfm.uncalled.models import Delivery, NewPurchase, Purchase, UncalledOffer
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import MINUTE, ceil_to
from flexdesk_shared.market_delivery import delivered_mwh, payment_for
from flexdesk_shared.messages.market import Buyer, Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.money import NOTHING, megawatts, show_mw, to_penny, to_places


def uncalled(clearing: Clearing, bought_w: Mapping[str, int], now: datetime) -> list[UncalledOffer]:
    start = ceil_to(now, MINUTE)
    books = {b.constraint: {e.name: e for e in b.entries} for b in clearing.inputs.books}
    offers = []
    for row in clearing.result.resources if start < clearing.end else ():
        own = {name: entries[row.name] for name, entries in books.items() if row.name in entries}
        entry = next(iter(own.values()))
        room_w = entry.output_w + entry.absorb_w - row.curtailed_w
        left_w = min(row.offered_w - row.sold_w, room_w) - bought_w.get(row.name, 0)
        if left_w > 0 and entry.offer_price is not None:
            offer = UncalledOffer(
                start=start,
                end=clearing.end,
                clearing=clearing.id,
                unit=row.name,
                sensitivities={name: each.sensitivity for name, each in own.items()},
                power_w=left_w,
                price=entry.offer_price,
            )
            offers.append(offer)
    return offers


def buy(
    name: UUID,
    new: NewPurchase,
    buyer: Buyer,
    clearing: Clearing,
    bought_w: Mapping[str, int],
    now: datetime,
) -> tuple[Purchase, Position]:
    offer = next(
        (each for each in uncalled(clearing, bought_w, now) if each.unit == new.unit), None
    )
    if offer is None:
        raise NotAllowed(f'"{new.unit}" has no uncalled offer in what is left of that period')
    if new.power_w > offer.power_w:
        raise NotAllowed(f"only {show_mw(offer.power_w)} is left", where="power_w")
    site = clearing.sites[new.unit]
    (row,) = (each for each in clearing.result.resources if each.name == new.unit)
    curtailed_w = row.curtailed_w + site.withheld_w + bought_w.get(new.unit, 0) + new.power_w
    cost = to_penny(megawatts(new.power_w) * Fraction(offer.price) * offer.span.minutes / 60)
    purchase = Purchase(
        **dict(new),
        start=offer.start,
        end=offer.end,
        id=name,
        participant=site.participant,
        buyer=buyer,
        price=offer.price,
        cost=cost,
    )
    return purchase, Position(
        start=offer.start,
        end=offer.end,
        clearing=name,
        positions=1,
        unit=new.unit,
        participant=site.participant,
        constraints=list(offer.sensitivities),
        buyer=buyer,
        limit_w=(site.power_w or 0) - curtailed_w,
        constrained=False,
        bau_w=0,
        curtailed_w=curtailed_w,
        sold_w=new.power_w,
        payment=cost,
        charge=NOTHING,
        price=offer.price,
        price_at_resource=None,
        fees=clearing.fees,
        plant=site.plant,
        capacity_w=site.capacity_w,
        observed=site.observed,
        period_start=clearing.period_start,
        watched=True,
    )


def delivery_of(position: Position, measured: MeasuredPosition | None) -> Delivery:
    if measured is None or measured.baseline_w is None:
        return Delivery()
    mwh = delivered_mwh(position, measured)
    return Delivery(delivered_mwh=to_places(mwh, 6), charge=payment_for(position, mwh))
