"""Times, money and power as people read them. Each is also a filter in the templates."""

import json
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Protocol

from flexdesk_client.declarations.models import Contract, Limits, Site
from flexdesk_client.lfm.models import Tender
from flexdesk_shared.gbtime import DAY, HOUR, LONDON, MINUTE
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.variants import VARIANTS, Variant

NOTHING = "–"
Number = Decimal | str | int | float
WORDS = {
    "sustain-morning": "Sustain-H mornings",
    "sustain-evening": "Sustain-H evenings",
    "demand_down": "Demand down",
    "demand_up": "Demand up",
    "eso": "ESO",
    "dso": "DSO",
    "lfm": "Market",
}


class HasFees(Protocol):
    @property
    def fee_per_mw_h(self) -> Decimal: ...
    @property
    def fee_per_mw_day(self) -> Decimal: ...


def local(value: datetime) -> datetime:
    return value.astimezone(LONDON)


def clock(value: datetime) -> str:
    return f"{local(value):%H:%M %Z}"


def when(value: datetime | None) -> str:
    return f"{local(value):%a %-d %b %Y, %H:%M %Z}" if value else NOTHING


def span(start: datetime, end: datetime | None) -> str:
    first = local(start)
    if end is None:
        return f"From {first:%a %-d %b, %H:%M %Z}"
    last = local(end)
    zone = "" if first.tzname() == last.tzname() else f" {first:%Z}"
    if first.date() == last.date():
        return f"{first:%a %-d %b, %H:%M}{zone}–{last:%H:%M %Z}"
    return f"{first:%a %-d %b, %H:%M}{zone} to {last:%a %-d %b, %H:%M %Z}"


def day(value: date | None) -> str:
    return f"{value:%-d %b %Y}" if value else NOTHING


def month(value: str) -> str:
    return f"{date.fromisoformat(f'{value}-01'):%B %Y}"


def duration(time: timedelta) -> str:
    """A length of time in its two largest units, rounded down so as never to overstate."""
    parts = ((time // DAY, "day"), (time % DAY // HOUR, "hour"), (time % HOUR // MINUTE, "minute"))
    first = next((at for at, (number, _) in enumerate(parts) if number), None)
    if first is None or time < MINUTE:
        return "under a minute"
    return " ".join(counted(*part) for part in parts[first : first + 2] if part[0])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def plain(value: Number) -> str:
    return f"{Decimal(str(value)).normalize():f}"


def figure(value: Number | None, least: int = 0, most: int = 6) -> str:
    """A number with separators, a true minus sign, and `least` to `most` decimal places."""
    if value is None:
        return NOTHING
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-most), ROUND_HALF_UP)
    places = max(least, len(plain(rounded).partition(".")[2]))
    return f"{'−' if rounded < 0 else ''}{abs(rounded):,.{places}f}"


def pounds(value: Number | None, least: int = 2, most: int = 6) -> str:
    """An amount in pounds.

    A price, or a minute's pay, may have more places than two, and keeps them.
    """
    return NOTHING if value is None else f"£{figure(value, least, most)}".replace("£−", "−£")


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, Decimal(0))


def fee(prices: HasFees) -> str | None:
    """The availability fee with its measure, if there is one."""
    for amount, per in ((prices.fee_per_mw_h, "h"), (prices.fee_per_mw_day, "day")):
        if amount:
            return f"{pounds(amount)}/MW/{per}"
    return None


def limits(terms: Limits | Contract | Site) -> str:
    given = (
        (terms.min_run_minutes, "runs at least {} min"),
        (terms.max_run_minutes, "runs at most {} min"),
        (terms.weekly_limit_minutes, "{} min a week"),
        (terms.monthly_limit_minutes, "{} min a month"),
        (terms.annual_limit_hours, "{} h a year"),
    )
    listed = ", ".join(text.format(figure(most)) for most, text in given if most is not None)
    return listed.capitalize() or "None"


def bid_measure(tender: Tender) -> str:
    """What a tender's bids are priced by."""
    if tender.competed == "utilisation":
        return "MWh"
    return "MW/day" if PRODUCTS[tender.service].fee == "fee_per_mw_day" else "MW/h"


def mw(watts: Number | None, most: int = 6) -> str:
    return NOTHING if watts is None else f"{figure(Decimal(str(watts)).scaleb(-6), 2, most)} MW"


def power(watts: int) -> str:
    """In kW, as trades are, unless that would be a long number."""
    return mw(watts) if abs(watts) >= 10**7 else f"{figure(Decimal(watts).scaleb(-3), 0, 3)} kW"


def variant(name: str) -> Variant:
    return next(each for known, each in VARIANTS.items() if known == name)


def in_mw(watts: int | None) -> str | None:
    """Watts as MW, as a person would type them."""
    return None if watts is None else plain(Decimal(watts).scaleb(-6))


def kw(watts: Number | None) -> str:
    """Watts as kW to three places, for a column whose heading names the unit."""
    return NOTHING if watts is None else figure(Decimal(str(watts)).scaleb(-3), 3, 3)


def percent(share: Number | None, places: int = 1) -> str:
    return NOTHING if share is None else f"{figure(Decimal(str(share)) * 100, 0, places)}%"


def words(code: str | None) -> str:
    """The words for one of the API's names, such as `carried_over` or `saou`."""
    if code in PRODUCTS:
        return PRODUCTS[code].title
    return WORDS.get(code, code.replace("_", " ").capitalize()) if code else NOTHING


def sentence(text: str) -> str:
    text = text[:1].upper() + text[1:]
    return text if text.endswith((".", "?", "!")) else f"{text}."


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False)


def named(*codes: str) -> dict[str, str]:
    """Some of the API's names with their words, as the choices of a field."""
    return {code: words(code) for code in codes}
