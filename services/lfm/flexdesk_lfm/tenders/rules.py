"""Opening a tender, and its auction. No refusal that a bidder can meet may name a secret."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from math import ceil
from uuid import UUID

from flexdesk_lfm.tenders.models import Bid, NewBid, NewTender, Tender
from flexdesk_lfm.viability.models import Assessment, Deferral
from flexdesk_lfm.viability.rules import volumes
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import months_after, show
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.money import NOTHING, WATTS_PER_MW, show_mw, to_penny, to_places
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Prices

LONGEST_MONTHS = 60


def opened(name: UUID, new: NewTender, basis: Assessment, zone: Zone, now: datetime) -> Tender:
    _check_call(new, basis, zone, now)
    fee = basis.valuation.availability_price or NOTHING
    steps_a_day = _steps_a_day(new) if fee else Fraction(0)
    fee = to_penny(Fraction(fee) / steps_a_day) if steps_a_day else NOTHING
    price = basis.valuation.utilisation_price or NOTHING
    highest, other = (fee, price) if new.competed == "availability" else (price, fee)
    if not highest:
        raise NotAllowed(f"there is nothing to pay for {new.competed} here", where="competed")
    for field, asked, most in (
        ("ceiling", new.ceiling, highest),
        ("other_price", new.other_price, other),
    ):
        if asked is not None and asked > most:
            raise NotAllowed(f"the assessment allows {most} at most", where=field)
    if basis.is_secret and other and new.other_price == other:
        raise NotAllowed("this is published, so it must be under its ceiling", where="other_price")
    usual_other = NOTHING if basis.is_secret else other
    mw_days, mwh = volumes(basis.case)
    per_step = mwh / mw_days / steps_a_day if new.competed == "availability" else Fraction(1)
    figures = {
        "ceiling": highest if new.ceiling is None else new.ceiling,
        "other_price": usual_other if new.other_price is None else new.other_price,
        "mwh_per_step": to_places(per_step, 6),
    }
    return Tender(**dict(new) | figures, id=name, zone=zone.id, secret=basis.is_secret)


def _check_call(new: NewTender, basis: Assessment, zone: Zone, now: datetime) -> None:
    if basis.state != "approved":
        state = basis.state.replace("_", " ")
        raise NotAllowed(f"it is {state}, and a tender needs it approved", where="assessment")
    if new.service not in zone.services:
        raise NotAllowed(f'the zone "{zone.id}" does not buy {new.service}', where="service")
    if new.closes_at <= now:
        raise BadInput("must be in the future", where="closes_at")
    if new.end > months_after(new.start, LONGEST_MONTHS):
        raise BadInput("a contract runs five years at most", where="end")


def check_within_value(new: NewTender, basis: Assessment, awarded_w: int) -> None:
    """The highest prices spend the whole value on the power and years that were assessed."""
    left_w = max(int(basis.case.mw * WATTS_PER_MW) - awarded_w, 0)
    if new.needed_w > left_w:
        raise NotAllowed(f"the assessment leaves {show_mw(left_w)} to buy", where="needed_w")
    if isinstance(basis.case, Deferral):
        last = months_after(new.start, ceil(12 * basis.case.defer_years))
        if new.end > last:
            raise NotAllowed(f"the deferral that was assessed ends on {last}", where="end")


def _steps_a_day(new: NewTender) -> Fraction:
    """How many times a day the service pays its fee."""
    fee = PRODUCTS[new.service].fee
    if fee != "fee_per_mw_h":
        return Fraction(1 if fee else 0)
    if new.hours_per_day is None:
        raise BadInput(f"needed, since {new.service} pays by the hour", where="hours_per_day")
    return Fraction(new.hours_per_day)


def check_open(tender: Tender) -> None:
    if tender.state != "open":
        raise NotAllowed(f"the tender has been {tender.state}")


def check_bidding(tender: Tender, now: datetime) -> None:
    check_open(tender)
    if now >= tender.closes_at:
        raise NotAllowed(f"bidding closed at {show(tender.closes_at)}")


def check_bid(tender: Tender, unit: Unit, bid: NewBid) -> None:
    """Takes the tender as a bidder sees it, so that a refusal cannot be used to find a ceiling."""
    if unit.zone != tender.zone:
        raise NotAllowed(f'the tender is for the zone "{tender.zone}", and the unit is not in it')
    if bid.capacity_w > unit.capacity_w:
        raise NotAllowed(
            f"the unit is registered at {show_mw(unit.capacity_w)}", where="capacity_w"
        )
    if tender.ceiling is not None and bid.price > tender.ceiling:
        raise NotAllowed(f"it is over the published price of {tender.ceiling}", where="price")


def auction(
    tender: Tender,
    bids: Sequence[Bid],
    benefits: Mapping[str, Decimal],
    terminated: Collection[str] = (),
) -> tuple[Decimal | None, list[Award]]:
    """The price that all winners get, if there is one, and the awards."""
    if strangers := sorted(set(benefits) - {bid.unit for bid in bids}):
        raise BadInput(f'the unit "{strangers[0]}" has made no bid', where="social_benefits")
    ceiling = tender.ceiling or NOTHING
    standing = [bid for bid in bids if bid.unit not in terminated]
    valid = [bid for bid in standing if bid.price < ceiling or not tender.secret]
    if sum(bid.capacity_w for bid in valid) <= tender.needed_w:
        won = [(bid, bid.capacity_w) for bid in valid]
        price = ceiling if won and not tender.secret else None
    else:
        won = _cheapest_first(tender, valid, benefits)
        price = max(bid.price for bid, _ in won)
    return price, [_award(tender, bid, watts, price) for bid, watts in won]


def _cheapest_first(
    tender: Tender, bids: Sequence[Bid], benefits: Mapping[str, Decimal]
) -> list[tuple[Bid, int]]:
    carbon = Fraction(tender.carbon_per_tonne) * Fraction(tender.mwh_per_step)

    def rank(bid: Bid) -> tuple[Fraction, datetime, str]:
        cost = Fraction(bid.price - benefits.get(bid.unit, 0)) + carbon * Fraction(
            bid.tonnes_per_mwh
        )
        return cost, bid.placed_at, bid.unit

    won, left_w = [], tender.needed_w
    for bid in sorted(bids, key=rank):
        if left_w > 0:
            won.append((bid, min(bid.capacity_w, left_w) if bid.divisible else bid.capacity_w))
            left_w -= bid.capacity_w
    return won


def _award(tender: Tender, bid: Bid, capacity_w: int, price: Decimal | None) -> Award:
    pair = bid.price if price is None else price, tender.other_price
    fee, per_mwh = pair if tender.competed == "availability" else pair[::-1]
    fee_name = PRODUCTS[tender.service].fee
    return Award(
        unit=bid.unit,
        participant=bid.participant,
        zone=tender.zone,
        tender=tender.id,
        service=tender.service,
        capacity_w=capacity_w,
        start=tender.start,
        end=tender.end,
        prices=Prices(price_per_mwh=per_mwh, **({fee_name: fee} if fee_name else {})),
    )
