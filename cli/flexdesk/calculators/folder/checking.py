"""Turns a folder's rows into windows and events, refusing what the platform could not have held."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar
from uuid import NAMESPACE_URL, UUID, uuid5

from flexdesk.calculators.folder.model import Site
from flexdesk.calculators.folder.tables import (
    BaselineRow,
    EventRow,
    ExcludedRow,
    LegRow,
    LimitRow,
    MeasuredRow,
    PriceRow,
    UnavailableRow,
    WindowRow,
    WithdrawnRow,
    watts,
)
from flexdesk_settlement.payments.exclusions import BARS, Exclusion
from flexdesk_shared.errors import BadInput, ManyFaults, NotFound, Refusal, placed
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import HalfHours, Unavailability, Window, Withdrawal
from flexdesk_shared.messages.dispatch import Event, Leg, SpentLimit
from flexdesk_shared.messages.register import recovery_period
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tables.records import Row
from flexdesk_shared.tariff import Prices, Tariff

R = TypeVar(
    "R",
    WindowRow,
    EventRow,
    UnavailableRow,
    PriceRow,
    WithdrawnRow,
    LegRow,
    LimitRow,
    ExcludedRow,
    BaselineRow,
    MeasuredRow,
)

LONGEST_EVENT_MINUTES = 62 * 24 * 60


@dataclass(frozen=True)
class Tables:
    windows: list[Row[WindowRow]]
    events: list[Row[EventRow]]
    unavailable: list[Row[UnavailableRow]]
    prices: list[Row[PriceRow]]
    withdrawn: list[Row[WithdrawnRow]]
    legs: list[Row[LegRow]]
    limits: list[Row[LimitRow]]
    excluded: list[Row[ExcludedRow]]
    baselines: list[Row[BaselineRow]]
    measured: list[Row[MeasuredRow]]

    def unreplayable(self) -> Iterator[str]:
        """The files and columns that state an outcome."""
        whole = self.withdrawn, self.legs, self.limits, self.excluded, self.baselines, self.measured
        yield from (rows[0].file for rows in whole if rows)
        for rows, columns in (
            (self.windows, ("fee", "price", "cut_from_start")),
            (self.events, ("recovered_at",)),
        ):
            for name in columns:
                given = [row for row in rows if getattr(row.value, name) is not None]
                yield from (f"{row.place} {name}" for row in given[:1])


def fill(sites: Sequence[Site], tables: Tables, tariff: Tariff) -> None:
    by_name = {site.row.unit: site for site in sites}
    builder = _Builder(tariff)

    def each(rows: list[Row[R]], add: Callable[[Site, Row[R]], None]) -> None:
        errors: list[Refusal] = []
        for row in rows:
            try:
                with placed(row.place):
                    if row.value.unit not in by_name:
                        raise NotFound("unit", row.value.unit)
                    add(by_name[row.value.unit], row)
            except Refusal as error:
                errors.append(error)
        if errors:
            raise ManyFaults(errors)

    each(tables.prices, builder.add_prices)
    each(sorted(tables.windows, key=lambda row: row.value.start), builder.add_window)
    each(tables.withdrawn, builder.withdraw)
    each(sorted(tables.legs, key=lambda row: row.value.start), builder.add_leg)
    each(sorted(tables.events, key=lambda row: row.value.start), builder.add_event)
    each(tables.legs, builder.check_leg_is_used)
    each(tables.limits, builder.add_spent_limit)
    each(tables.excluded, builder.add_exclusion)
    each(tables.unavailable, builder.add_unavailability)
    each(sorted(tables.baselines, key=lambda row: row.value.start), builder.add_baseline)
    each(tables.measured, builder.add_measured)


class _Builder:
    """Builds sites from rows. Windows and events must come in the order of their starts."""

    def __init__(self, tariff: Tariff) -> None:
        self._tariff = tariff
        self._latest: dict[tuple[str, ...], tuple[Span, int]] = {}
        self._unused_legs: dict[str, list[LegRow]] = {}

    def add_prices(self, site: Site, row: Row[PriceRow]) -> None:
        given = row.value
        usual = self._tariff.services[given.service].prices
        prices = _overridden(usual, given)
        if prices is None:
            raise BadInput(f"{given.service} has no default prices, so give them")
        if site.prices.setdefault(given.service, prices) != prices:
            raise BadInput(f"an earlier row gives {given.unit} other prices for {given.service}")

    def add_window(self, site: Site, row: Row[WindowRow]) -> None:
        given = row.value
        self._refuse_overlap(("window", site.id, given.service), given.span, row.number)
        usual = site.prices.get(given.service) or self._tariff.services[given.service].prices
        start, end = given.cut_from_start, given.cut_from_end
        site.windows.append(
            Window(
                **site.ids,
                id=_id_of(row.place),
                service=given.service,
                start=given.start,
                end=given.end,
                capacity_w=watts(given.capacity_mw),
                direction=given.direction,
                prices=_overridden(usual, given) or self._prices(site, given.service),
                cut_from=HalfHours(start=start, end=end) if start and end else None,
            )
        )

    def withdraw(self, site: Site, row: Row[WithdrawnRow]) -> None:
        given, found = row.value, []
        for at, window in enumerate(site.windows):
            if window.service == given.service and (part := window.span.shared_with(given.span)):
                taken = Withdrawal(start=part.start, end=part.end, reason=row.place)
                site.windows[at] = window.but(withdrawn=[*window.withdrawn, taken])
                found.append(part)
        if outside := given.span.without(found):
            raise BadInput(f"{given.unit} has no {given.service} window from {outside[0]}")

    def add_leg(self, site: Site, row: Row[LegRow]) -> None:
        self._refuse_overlap(("leg", site.id), row.value.span, row.number)
        self._unused_legs.setdefault(site.id, []).append(row.value)

    def check_leg_is_used(self, site: Site, row: Row[LegRow]) -> None:
        if row.value in self._unused_legs[site.id]:
            raise BadInput(f"{row.value.unit} has no event from {row.value.span}")

    def add_event(self, site: Site, row: Row[EventRow]) -> None:
        given = row.value
        if PRODUCTS[given.service].dispatch == "never":
            raise BadInput(f"{PRODUCTS[given.service].title} has windows and no events")
        if given.span.minutes > LONGEST_EVENT_MINUTES:
            raise BadInput(f"the event would last from {given.span}; check its dates")
        self._refuse_overlap(("event", site.id), given.span, row.number)
        legs = self._stated_legs(site, given) or [
            _as_dispatched(leg, given) for leg in self._legs(site, given)
        ]
        window = next((each for each in site.windows if each.id == legs[0].window), None)
        recovered_at = given.end + recovery_period(site.row.recovery_hours)
        site.events.append(
            Event(
                **site.ids,
                id=_id_of(row.place),
                service=given.service,
                state="ended",
                direction=given.called_direction or (window.direction if window else "demand_down"),
                start=given.start,
                end=given.end,
                legs=legs,
                recovered_at=given.recovered_at or recovered_at,
            )
        )

    def add_spent_limit(self, site: Site, row: Row[LimitRow]) -> None:
        given = row.value
        at = next((at for at, each in enumerate(site.events) if each.end == given.start), None)
        if at is None:
            raise BadInput("must be the end of the event that used the limit up", where="start")
        spent = SpentLimit(limit=given.limit, until=given.end, service=given.service)
        site.events[at] = site.events[at].but(spent_limits=[*site.events[at].spent_limits, spent])

    def add_exclusion(self, site: Site, row: Row[ExcludedRow]) -> None:
        given = row.value
        if any(event.spent_limits for event in site.events):
            raise BadInput(f"give the limits of {given.unit} here or in the table limits, not both")
        if given.service and given.cause in BARS:
            raise BadInput(f"leave it blank, as {given.cause} stops every service", where="service")
        site.exclusions.append(Exclusion.over(given.span, given.cause, given.service))

    def add_baseline(self, site: Site, row: Row[BaselineRow]) -> None:
        given = row.value
        for service in [given.service] if given.service else PRODUCTS:
            self._refuse_overlap(("baseline", site.id, service), given.span, row.number)
        site.baselines.append(given)

    def add_measured(self, site: Site, row: Row[MeasuredRow]) -> None:
        given = row.value
        if site.measured.setdefault((given.service, given.start), given) != given:
            raise BadInput(f"an earlier row gives {given.unit} other sums for that half hour")

    def add_unavailability(self, site: Site, row: Row[UnavailableRow]) -> None:
        given = row.value
        site.unavailability.append(
            Unavailability(
                **site.ids,
                id=_id_of(row.place),
                source=given.source,
                start=given.start,
                end=given.end,
            )
        )

    def _prices(self, site: Site, service: str) -> Prices:
        prices = site.prices.get(service) or self._tariff.services[service].prices
        if prices is None:
            raise BadInput(f"{site.row.unit} needs prices for {service}, in prices.csv")
        return prices

    def _stated_legs(self, site: Site, given: EventRow) -> list[Leg]:
        waiting = self._unused_legs.get(site.id, [])
        own = [leg for leg in waiting if given.span.covers(leg.span)]
        if own and (gaps := given.span.without(leg.span for leg in own)):
            raise BadInput(f"its legs leave out {gaps[0]}")
        if own and given.dispatched_mw:
            raise BadInput("leave it blank for an event that has legs", where="dispatched_mw")
        for leg in own:
            waiting.remove(leg)
        return [
            Leg(
                start=leg.start,
                end=leg.end,
                window=None,
                capacity_w=watts(leg.capacity_mw),
                price_per_mwh=leg.price,
            )
            for leg in own
        ]

    def _legs(self, site: Site, given: EventRow) -> list[Leg]:
        parts: list[tuple[Span, UUID | None, int, Prices]] = [
            (part, window.id, window.capacity_w, window.prices)
            for window in site.windows
            if window.service == given.service and (part := window.span.shared_with(given.span))
        ]
        outside = given.span.without(span for span, *_ in parts)
        if outside and not PRODUCTS[given.service].accepted_by_default:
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


def _overridden(usual: Prices | None, given: PriceRow | WindowRow) -> Prices | None:
    changes: dict[str, Decimal] = {} if given.price is None else {"price_per_mwh": given.price}
    if given.fee is not None and (fee := PRODUCTS[given.service].fee):
        changes[fee] = given.fee
    return (usual or Prices()).but(**changes) if changes else usual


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
