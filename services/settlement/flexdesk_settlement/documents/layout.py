"""What a document says, apart from how it is drawn. All text in it is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from flexdesk_settlement.payments.models import Totals
from flexdesk_shared.gbtime import LONDON, Span
from flexdesk_shared.money import show_pounds
from flexdesk_shared.products import PRODUCTS


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Words:
    text: str


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    widths: Sequence[float]
    """In proportion to each other."""
    rows: Sequence[Sequence[str]]
    figures_from: int
    """This column and those after it line up on the right."""
    totals: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Bars:
    title: str
    percents: Sequence[tuple[str, float]]


@dataclass(frozen=True)
class Traces:
    """An event's power, with an item for each minute."""

    start: datetime
    reading_w: Sequence[int | None]
    baseline_w: Sequence[int | None]
    target_w: Sequence[int | None]


Block = Heading | Words | Facts | Table | Bars | Traces


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    made_at: datetime | None
    blocks: Sequence[Block]


def clock(moment: datetime) -> datetime:
    return moment.astimezone(LONDON)


def when(span: Span) -> str:
    start, end = clock(span.start), clock(span.end)
    first = f"{start:%d %b %H:%M}" + ("" if start.tzname() == end.tzname() else f" {start:%Z}")
    day = "" if start.date() == end.date() else f"{end:%d %b} "
    return f"{first} to {day}{end:%H:%M %Z}"


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def exact_pounds(amount: Decimal | None) -> str:
    """With the pence, and any part of a penny."""
    if amount is None:
        return ""
    if amount == round(amount, 2):
        return show_pounds(amount)
    return f"{'-' if amount < 0 else ''}£{abs(amount).normalize():,f}"


def service_title(service: str) -> str:
    return PRODUCTS[service].title if service in PRODUCTS else service.replace("_", " ").title()


def totals_rows(totals: Totals, sign: int = 1) -> list[tuple[str, str]]:
    named = {"Net": totals.net, "VAT": totals.vat, "Total": totals.gross}
    return [(name, show_pounds(sign * amount)) for name, amount in named.items()]
