"""Needs and offers as tables, in kW: how they are read, and how a book is written out."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from flexdesk_lfm.auction import rules
from flexdesk_lfm.auction.book import Book, NamedOffer, Offer, Terms, TradeNeed
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, placed
from flexdesk_shared.fields import Name, Price
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.tables.records import BLANK_OR_NUMBER, Row
from flexdesk_shared.tables.writing import write_csv


def _is_whole_watts(kilowatts: Decimal) -> Decimal:
    if kilowatts != round(kilowatts, 3):
        raise ValueError("must be a whole number of watts, so at most three decimal places")
    return kilowatts


Kilowatts = Annotated[
    Decimal, Field(ge=0, le=limits.POWER_W // 1000), AfterValidator(_is_whole_watts)
]
Ceiling = Annotated[Price | None, BLANK_OR_NUMBER]


def watts_in(kilowatts: Decimal) -> int:
    return int(kilowatts.scaleb(3))


def in_kilowatts(watts: int) -> Decimal:
    return Decimal(watts).scaleb(-3).normalize()


class NeedRow(HalfHours):
    trade: Name
    need_kw: Kilowatts
    availability_ceiling: Ceiling = None
    utilisation_ceiling: Ceiling = None

    @property
    def need(self) -> TradeNeed:
        return TradeNeed(**vars(self), need_w=watts_in(self.need_kw))


class OfferRow(HalfHours):
    trade: Name
    kw: Kilowatts
    min_kw: Annotated[Kilowatts, BLANK_OR_NUMBER] = Decimal(0)
    availability_price: Annotated[Price, BLANK_OR_NUMBER] = Decimal(0)
    utilisation_price: Annotated[Price, BLANK_OR_NUMBER] = Decimal(0)
    block: bool = False

    @model_validator(mode="after")
    def _least_is_not_over_most(self) -> Self:
        if self.min_kw > self.kw:
            raise ValueError("min_kw is more than kw")
        return self

    @property
    def as_offer(self) -> Offer:
        return Offer(**vars(self), power_w=watts_in(self.kw), min_w=watts_in(self.min_kw))


class NamedOfferRow(OfferRow):
    offer: Name


def books_of(
    needs: Sequence[Row[NeedRow]], offers: Sequence[Row[NamedOfferRow]], terms: Terms
) -> dict[str, Book]:
    """Each trade's book, or a refusal that names every faulty row."""
    wanted, faults = defaultdict(list), list[Refusal]()
    for need in needs:
        wanted[need.value.trade].append((need.place, need.value.need))
    for own in wanted.values():
        try:
            rules.check_needs(own)
        except Refusal as refusal:
            faults.append(refusal)
    offered: dict[str, dict[str, NamedOffer]] = {trade: {} for trade in wanted}
    for row in offers:
        try:
            with placed(row.place):
                _add(offered, row.value, terms)
        except Refusal as refusal:
            faults.append(refusal)
    if faults:
        raise ManyFaults(faults)
    return {
        trade: Book(terms=terms, needs=[e for _, e in own], offers=list(offered[trade].values()))
        for trade, own in wanted.items()
    }


def _add(offered: dict[str, dict[str, NamedOffer]], row: NamedOfferRow, terms: Terms) -> None:
    if row.trade not in offered:
        raise BadInput(f'the trade "{row.trade}" is unknown, as it has no row among the needs')
    if row.offer in offered[row.trade]:
        raise BadInput(f'the trade "{row.trade}" has an earlier offer called "{row.offer}"')
    offer = NamedOffer(**vars(row.as_offer), name=row.offer)
    rules.check_selectable(offer, terms)
    offered[row.trade][row.offer] = offer


def files_of(trade: str, book: Book) -> dict[str, bytes]:
    """The tables that `books_of` reads as this book."""
    needs = (
        (
            trade,
            e.start,
            e.end,
            in_kilowatts(e.need_w),
            e.availability_ceiling,
            e.utilisation_ceiling,
        )
        for e in book.needs
    )
    offers = (
        (
            *(trade, e.name, e.start, e.end, in_kilowatts(e.power_w), in_kilowatts(e.min_w)),
            *(e.availability_price, e.utilisation_price, "yes" if e.block else "no"),
        )
        for e in book.offers
    )
    need_columns = "trade start end need_kw availability_ceiling utilisation_ceiling"
    offer_columns = "trade offer start end kw min_kw availability_price utilisation_price block"
    return {
        "needs.csv": write_csv(need_columns.split(), needs),
        "offers.csv": write_csv(offer_columns.split(), offers),
    }


def flags_for(terms: Terms) -> str:
    """What to give `flexdesk trade clear` for these terms."""
    flags = {
        "selection": terms.selection,
        "pricing": terms.pricing,
        "utilisation-weight": f"{terms.utilisation_weight:f}",
        "min-kw": f"{in_kilowatts(terms.least_w):f}",
        "surplus-limit": terms.surplus_limit and f"{terms.surplus_limit:f}",
    }
    return " ".join(f"--{name} {value}" for name, value in flags.items() if value)
