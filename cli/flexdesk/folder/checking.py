"""Turns a folder's rows into windows and events, refusing what the platform could not have held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar
from uuid import NAMESPACE_URL, UUID, uuid5

from flexdesk.folder.model import Site
from flexdesk.folder.tables import EventRow, PriceRow, UnavailableRow, WindowRow, watts
from flexdesk_shared.errors import BadInput, ManyFaults, NotFound, Refusal, placed
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.register import recovery_period
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tables.records import Row
from flexdesk_shared.tariff import Prices, Tariff

R = TypeVar("R", WindowRow, EventRow, UnavailableRow, PriceRow)

LONGEST_EVENT_MINUTES = 62 * 24 * 60


@dataclass(frozen=True)
class Tables:
    windows: list[Row[WindowRow]]
    events: list[Row[EventRow]]
    unavailable: list[Row[UnavailableRow]]
    prices: list[Row[PriceRow]]


def fill(sites: Sequence[Site], tables: Tables, tariff: Tariff) -> None:
    by_name = {site.row.unit: site for site in sites}
    builder = _Builder(tariff)

    def each(rows: list[Row[R]], add: Callable[[Site, Row[R]], None]) -> None:
        faults: list[Refusal] = []
        for row in rows:
            try:
                with placed(row.place):
                    if row.value.unit not in by_name:
                        raise NotFound("unit", row.value.unit)
                    add(by_name[row.value.unit], row)
            except Refusal as fault:
                faults.append(fault)
        if faults:
            raise ManyFaults(faults)

    each(tables.prices, builder.add_prices)
    each(sorted(tables.windows, key=lambda row: row.value.start), builder.add_window)
    each(sorted(tables.events, key=lambda row: row.value.start), builder.add_event)
    each(tables.unavailable, builder.add_unavailability)


class _Builder:
    """Windows and events must come in the order of their starts."""

    def __init__(self, tariff: Tariff) -> None:
        self._tariff = tariff
        self._latest: dict[tuple[str, ...], tuple[Span, int]] = {}

    def add_prices(self, site: Site, row: Row[PriceRow]) -> None:
        given = row.value
        usual = self._tariff.services[given.service].prices or Prices()
        changes: dict[str, Decimal] = {} if given.price is None else {"price_per_mwh": given.price}
        if given.fee is not None and (fee := PRODUCTS[given.service].fee):
            changes[fee] = given.fee
        if not changes and not self._tariff.services[given.service].prices:
            raise BadInput(f"{given.service} has no default prices, so give them")
        if site.prices.setdefault(given.service, usual.but(**changes)) != usual.but(**changes):
            raise BadInput(f"an earlier row gives {given.unit} other prices for {given.service}")

    def add_window(self, site: Site, row: Row[WindowRow]) -> None:
        given = row.value
        self._refuse_overlap(("window", site.id, given.service), given.span, row.number)
        site.windows.append(
            Window(
                **site.ids,
                id=_id_of(row.place),
                service=given.service,
                start=given.start,
                end=given.end,
                capacity_w=watts(given.capacity_mw),
                prices=self._prices(site, given.service),
            )
        )

    def add_event(self, site: Site, row: Row[EventRow]) -> None:
        given = row.value
        if PRODUCTS[given.service].dispatch == "never":
            raise BadInput(f"{PRODUCTS[given.service].title} has windows and no events")
        if given.span.minutes > LONGEST_EVENT_MINUTES:
            raise BadInput(f"the event would last from {given.span}; check its dates")
        self._refuse_overlap(("event", site.id), given.span, row.number)
        turn_up = given.dispatched_mw is not None and given.dispatched_mw < 0
        site.events.append(
            Event(
                **site.ids,
                id=_id_of(row.place),
                service=given.service,
                state="ended",
                direction="demand_up" if turn_up else "demand_down",
                start=given.start,
                end=given.end,
                legs=[_as_dispatched(leg, given) for leg in self._legs(site, given)],
                recovered_at=given.end + recovery_period(site.row.recovery_hours),
            )
        )

    def add_unavailability(self, site: Site, row: Row[UnavailableRow]) -> None:
        given = row.value
        site.unavailability.append(
            Unavailability(
                **site.ids, id=_id_of(row.place), source="notice", start=given.start, end=given.end
            )
        )

    def _prices(self, site: Site, service: str) -> Prices:
        prices = site.prices.get(service) or self._tariff.services[service].prices
        if prices is None:
            raise BadInput(f"{site.row.unit} needs prices for {service}, in prices.csv")
        return prices

    def _legs(self, site: Site, given: EventRow) -> list[Leg]:
        parts: list[tuple[Span, UUID | None, int, Prices]] = [
            (part, window.id, window.capacity_w, window.prices)
            for window in site.windows
            if window.service == given.service and (part := window.span.shared_with(given.span))
        ]
        outside = given.span.without(span for span, *_ in parts)
        if outside and not PRODUCTS[given.service].standing:
            raise BadInput(f"{given.unit} has no {given.service} window from {outside[0]}")
        parts += [(s, None, site.capacity_w, self._prices(site, given.service)) for s in outside]
        return [
            Leg(
                start=s.start, end=s.end, window=window, capacity_w=w, price_per_mwh=p.price_per_mwh
            )
            for s, window, w, p in sorted(parts, key=lambda part: part[0])
        ]

    def _refuse_overlap(self, key: tuple[str, ...], span: Span, number: int) -> None:
        if (latest := self._latest.get(key)) and latest[0].overlaps(span):
            raise BadInput(f"it overlaps the unit's {key[0]} in row {latest[1]}, from {latest[0]}")
        self._latest[key] = span, number


def _as_dispatched(leg: Leg, given: EventRow) -> Leg:
    product = PRODUCTS[given.service]
    power_w = abs(watts(given.dispatched_mw)) if given.dispatched_mw else leg.capacity_w
    if power_w > leg.capacity_w or (power_w < leg.capacity_w and not product.part_dispatch):
        bound = "at most" if product.part_dispatch else "the whole of"
        cause = f"{product.title} calls for {bound} the capacity, {show_mw(leg.capacity_w)}"
        raise BadInput(cause, where="dispatched_mw")
    return leg.but(capacity_w=power_w)


def _id_of(place: str) -> UUID:
    return uuid5(NAMESPACE_URL, place)
