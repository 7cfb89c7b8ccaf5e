"""A book of resources as a table, in MW."""

from dataclasses import replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from flexdesk_lfm.clearing.models import FIRM_BID, Entry, Kind, check_prices
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, Unclear
from flexdesk_shared.fields import Model, Name
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.records import USUAL, Conventions, Row, read_file


def _to_six_places(value: Decimal) -> Decimal:
    return value.quantize(Decimal("0.000001"), ROUND_HALF_UP)


def _not_negative(value: Decimal) -> Decimal:
    if value < 0:
        raise ValueError("a volume must not be negative")
    return value


Megawatts = Annotated[
    Decimal,
    Field(le=limits.POWER_W // WATTS_PER_MW),
    AfterValidator(_not_negative),
    AfterValidator(_to_six_places),
]
PerMwh = Annotated[Decimal, Field(ge=-1_000_000, le=1_000_000), AfterValidator(_to_six_places)]


def watts_in(megawatts: Decimal) -> int:
    return int(megawatts * WATTS_PER_MW)


class BookRow(Model):
    name: Name
    kind: Annotated[Kind, BeforeValidator(lambda text: str(text).lower())]
    output_mw: Megawatts
    sensitivity: Decimal
    offer_price: PerMwh | None
    bid_price: PerMwh | None = None
    offer_mw: Megawatts | None = None
    bid_mw: Megawatts | None = None
    absorb_mw: Megawatts = Decimal(0)
    opportunity_cost: PerMwh | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_blank_offer_stays_out(cls, given: dict[str, object]) -> dict[str, object]:
        return {"offer_price": None} | given

    @field_validator("sensitivity")
    @classmethod
    def _is_a_share(cls, value: Decimal) -> Decimal:
        if not 0 < value <= 1 or not _to_six_places(value):
            raise ValueError("must be above 0 and at most 1")
        return _to_six_places(value)

    @model_validator(mode="after")
    def _may_bid(self) -> Self:
        if self.kind == "firm" and self.bid_price is not None:
            raise ValueError(FIRM_BID)
        check_prices(self.bid_price, self.offer_price)
        return self

    @property
    def entry(self) -> Entry:
        return Entry(
            name=self.name,
            kind=self.kind,
            output_w=watts_in(self.output_mw),
            absorb_w=watts_in(self.absorb_mw),
            sensitivity=self.sensitivity,
            offer_price=self.offer_price,
            offer_w=None if self.offer_mw is None else watts_in(self.offer_mw),
            bid_price=self.bid_price,
            bid_w=None if self.bid_mw is None else watts_in(self.bid_mw),
            opportunity_cost=self.opportunity_cost,
        )


class DatedRow(BookRow):
    connected: datetime | None = None

    @model_validator(mode="after")
    def _has_its_date(self) -> Self:
        if self.kind == "constrained" and self.connected is None:
            raise ValueError("connected: lifo (last in, first off) needs the date it connected")
        return self

    @property
    def entry(self) -> Entry:
        return super().entry.but(connected=self.connected)


def read_book(path: Path, *, needs_dates: bool, conventions: Conventions = USUAL) -> list[Entry]:
    rows = _dated_rows(path, conventions) if needs_dates else read_file(path, BookRow, conventions)
    if not rows:
        raise BadInput("it lists no resources", where=path.name)
    faults: list[Refusal] = []
    first: dict[str, int] = {}
    for row in rows:
        if (earlier := first.setdefault(row.value.name, row.number)) != row.number:
            cause = f"name: {quoted(row.value.name)} is there twice, first in row {earlier}"
            faults.append(BadInput(cause, where=row.place))
    if faults:
        raise ManyFaults(faults)
    return [row.value.entry for row in rows]


def _dated_rows(path: Path, conventions: Conventions) -> list[Row[DatedRow]]:
    """Only their order counts, so day or month first is no matter where both give one order."""
    try:
        return read_file(path, DatedRow, conventions)
    except Unclear as doubt:
        if doubt.option != "dates":
            raise
        orders: tuple[DateOrder, ...] = ("dmy", "mdy")
        day_first, month_first = (
            read_file(path, DatedRow, replace(conventions, dates=DateHints(order)))
            for order in orders
        )
        if _ranks(day_first) != _ranks(month_first):
            raise
        return day_first


def _ranks(rows: list[Row[DatedRow]]) -> list[int]:
    dates = [r.value.connected for r in rows if r.value.connected and r.value.kind != "firm"]
    ranks = {date: rank for rank, date in enumerate(sorted(set(dates)))}
    return [ranks[date] for date in dates]
