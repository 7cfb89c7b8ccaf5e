"""A file of needs, in Flexdesk's layout or in the one in which NGED publishes them."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, ValidationError

from flexdesk_lfm.auction.book import TradeNeed
from flexdesk_lfm.auction.rows import Ceiling, NeedRow
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, TooLarge, placed
from flexdesk_shared.fields import Day, Model, Name
from flexdesk_shared.gbtime import DAY, LONDON, london
from flexdesk_shared.tables import files
from flexdesk_shared.tables.grid import heading_key
from flexdesk_shared.tables.records import Conventions, read_rows
from flexdesk_shared.validation import refusals

NGED_ZONE = "CMZ Code"


class Wanted(NamedTuple):
    place: str
    trade: str
    zone: str
    need: TradeNeed


class _Row(NeedRow):
    zone: Name


class _NgedRow(Model):
    zone: Name = Field(alias=NGED_ZONE)
    trade: Name = Field(alias="Trade Opportunity Name")
    day: Day = Field(alias="Delivery Date")
    from_time: time = Field(alias="Delivery Start Time")
    to_time: time = Field(alias="Delivery End Time")
    availability_ceiling: Ceiling = Field(None, alias="Availability Ceiling Price")
    utilisation_ceiling: Ceiling = Field(None, alias="Utilisation Ceiling Price")
    need_mw: Annotated[Decimal, Field(ge=0, le=limits.POWER_W // 10**6)] = Field(
        alias="Maximum Trade Required Capacity (MW)"
    )

    @property
    def need(self) -> TradeNeed:
        """An end at or before the start is on the next day. Power is taken to the nearest watt."""
        last_day = self.day if self.to_time > self.from_time else self.day + DAY
        return TradeNeed(
            start=_moment(self.day, self.from_time, "start"),
            end=_moment(last_day, self.to_time, "end"),
            need_w=round(self.need_mw.scaleb(6)),
            availability_ceiling=self.availability_ceiling,
            utilisation_ceiling=self.utilisation_ceiling,
        )


def _moment(day: date, clock: time, edge: Literal["start", "end"]) -> datetime:
    written = datetime.combine(day, clock, LONDON)
    if written.utcoffset() != written.replace(fold=1).utcoffset():
        raise BadInput(
            f"the clocks change at its {edge}, {clock:%H:%M} on {day}; give that day in "
            "Flexdesk's own layout, with each time's offset"
        )
    return london(day, clock)


def read_needs(data: bytes, name: str, conventions: Conventions) -> list[Wanted]:
    is_ngeds = heading_key(NGED_ZONE) in files.headings_in(data, name)
    model: type[_Row | _NgedRow] = _NgedRow if is_ngeds else _Row
    rows = read_rows(data, name, model, conventions)
    if not rows:
        raise BadInput("it has no rows under its header", where=name)
    if len(rows) > limits.TRADE_ROWS:
        raise TooLarge(f"load at most {limits.TRADE_ROWS:,} rows at a time", where=name)
    wanted, faults = [], list[Refusal]()
    for row in rows:
        try:
            with placed(row.place):
                wanted.append(Wanted(row.place, row.value.trade, row.value.zone, _need(row.value)))
        except Refusal as refusal:
            faults.append(refusal)
    if faults:
        raise ManyFaults(faults[: limits.FAULTS])
    return wanted


def _need(row: _Row | _NgedRow) -> TradeNeed:
    try:
        return row.need
    except ValidationError as error:
        raise ManyFaults(refusals(error.errors())) from error
