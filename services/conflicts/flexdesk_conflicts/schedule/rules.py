"""The DSO's INT-009 rows, from windows, dispatches, Sustain-H and the market's curtailment."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from flexdesk_conflicts.detection.entries import MARKET
from flexdesk_conflicts.int009.models import DsoType, Impact, Service
from flexdesk_conflicts.schedule.alternatives import Alternatives
from flexdesk_conflicts.schedule.models import Diary, Planned, Rules
from flexdesk_shared.gbtime import HALF_HOUR, Span, ceil_to, floor_to, merged
from flexdesk_shared.messages.diary import Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS, Direction

SCHEDULED: DsoType = "scheduled constraint management"
RESTORATION: DsoType = "restoration support"
TYPE_OF: dict[str, DsoType] = {
    "su": SCHEDULED,
    "pr": SCHEDULED,
    "secure": "pre-fault constraint management",
    "dynamic": "post-fault constraint management",
    "daily": "post-fault constraint management",
    "saou": "post-fault constraint management",
    "vaou": "post-fault constraint management",
    "restore": RESTORATION,
    "ou": RESTORATION,
}
IMPACT_OF: dict[tuple[bool, Direction], Impact] = {
    (True, "demand_down"): "load turn down",
    (True, "demand_up"): "load turn up",
    (False, "demand_down"): "generator turn up",
    (False, "demand_up"): "generator turn down",
}
"""By whether the unit is demand, and its direction."""

READY_ONLY = [service for service, kind in TYPE_OF.items() if kind == RESTORATION]
"""A window for one of these has no rows until it is called."""

_Row = tuple[str, str, Service]
"""Its source and its zone, too."""


def planned(
    diary: Diary,
    rules: Rules,
    before: Iterable[Planned],
    now: datetime,
    as_if_called: Container[UUID] = (),
) -> list[Planned]:
    """`as_if_called` names windows for restoration that are to have rows with no dispatch."""
    since = {(row.source, row.service.availability_window): row.since for row in before}
    rows = _Rows(diary, rules)
    return [
        Planned(
            service=service,
            source=source,
            zone=zone,
            since=since.get((source, service.availability_window), now),
        )
        for source, zone, service in (
            *rows.of_windows(as_if_called),
            *rows.of_events(),
            *rows.of_portfolios(),
            *rows.of_the_market(),
        )
    ]


def changes(before: Iterable[Planned], after: Iterable[Planned], now: datetime) -> list[Service]:
    """What the ESO has yet to hear, of the half hours that are not over."""
    old, new = _by_service(before), _by_service(after)
    gone = [rows[0].but(service_status="cancelled") for key, rows in old.items() if key not in new]
    changed = [row for key, rows in new.items() if rows != old.get(key) for row in rows]
    # A cancellation would take out a row that only changed the names of its asset.
    renamed = {_slot(row, name) for row in changed for name in (*row.asset_ids, *row.mpans)}
    gone = [row for row in gone if not any(_slot(row, n) in renamed for n in row.asset_ids)]
    return [row for row in (*gone, *changed) if row.availability_window > now]


def _slot(row: Service, asset: object) -> object:
    return asset, row.service_type, row.service_impact, row.availability_window


def _by_service(rows: Iterable[Planned]) -> dict[object, list[Service]]:
    grouped: dict[object, list[Service]] = defaultdict(list)
    for row in rows:
        grouped[_slot(row.service, row.service.asset_ids)].append(row.service)
    return grouped


def _megawatts(watts: int) -> Decimal:
    return Decimal(f"{Decimal(watts).scaleb(-6).normalize():f}")


class _Rows:
    """A unit or zone that has not been heard of yet has no rows, until it is."""

    def __init__(self, diary: Diary, rules: Rules) -> None:
        self.diary, self.rules = diary, rules
        self.alternatives = Alternatives(diary)
        self.events, self.away = by_unit(diary.events), by_unit(diary.unavailability)

    def of_windows(self, as_if_called: Container[UUID]) -> Iterator[_Row]:
        """Nearly every unit stands ready for restoration, so that has rows only when called."""
        for window in filter(self._is_known, self.diary.windows):
            events = [e for e in self.events[window.unit] if _legs_in(e, window, window.span)]
            is_a_plan = TYPE_OF[window.service] != RESTORATION or window.id in as_if_called
            spans = merged([*window.live_spans, *_run_all_the_same(window, events)])
            for half in self._halves(spans if is_a_plan or events else []):
                live = [e for e in events if e.state != "cancelled" and _legs_in(e, window, half)]
                called = [w for e in live if e.is_called for w in _legs_in(e, window, half)]
                called_off = bool(events and not live)
                if called or (is_a_plan and not self._is_off(window, half, called_off=called_off)):
                    row = self._row(window, half, window.capacity_w, max(called, default=None))
                    yield f"window:{window.id}", window.zone, row

    def of_events(self) -> Iterator[_Row]:
        """The parts of dispatches that lie in no window."""
        for event in filter(self._is_known, self.diary.events):
            for leg in event.legs:
                if event.is_called and leg.window is None:
                    for half in self._halves([leg.span]):
                        row = self._row(event, half, leg.capacity_w, leg.capacity_w)
                        yield f"event:{event.id}", event.zone, row

    def of_portfolios(self) -> Iterator[_Row]:
        for portfolio in self.diary.portfolios:
            figures = self.rules.figures_in(portfolio.zone)
            zone = self.diary.zones.get(portfolio.zone)
            places = {z.zone: z.location for roll in portfolio.rolls for z in roll.zones}
            for span, where, capacity_w in portfolio.delivery_periods if zone else ():
                name, place = f"{portfolio.id}/{where}", places.get(where, where)
                if where == portfolio.zone:
                    name, place = portfolio.id, portfolio.location or self._place(where)
                for half in self._halves([span]):
                    service = Service(
                        service_type=SCHEDULED,
                        service_impact="load turn down",
                        asset_ids=(name,),
                        network_location=place,
                        service_status="accepted",
                        availability_window=half.end,
                        power_required=_megawatts(capacity_w),
                        power_available=_megawatts(capacity_w),
                        marginal_price_of_alternative=figures.marginal_price,
                        alternatives=0,
                        willingness_to_pay=figures.willingness_to_pay,
                    )
                    yield f"portfolio:{portfolio.id}", portfolio.zone, service

    def of_the_market(self) -> Iterator[_Row]:
        """A resource's row has the deepest curtailment of the half hour."""
        deepest: dict[tuple[str, Span], int] = defaultdict(int)
        for each in self.diary.curtailments:
            for half in self._halves([each.span]):
                deepest[each.unit, half] = max(deepest[each.unit, half], each.power_w)
        for (name, half), power_w in sorted(deepest.items()):
            if (unit := self.diary.units.get(name)) and unit.zone in self.diary.zones:
                service = Service(
                    service_type=TYPE_OF["secure"],
                    service_impact=IMPACT_OF[unit.kind == "demand", "demand_up"],
                    mpans=tuple(unit.mpans),
                    asset_ids=tuple(unit.asset_ids or [unit.id]),
                    network_location=unit.location or self._place(unit.zone),
                    service_status="dispatched",
                    availability_window=half.end,
                    power_required=_megawatts(power_w),
                    power_available=_megawatts(power_w),
                )
                yield f"{MARKET}{name}", unit.zone, service

    def _is_known(self, state: Window | Event) -> bool:
        return state.unit in self.diary.units and state.zone in self.diary.zones

    def _place(self, zone: str) -> str:
        return self.diary.zones[zone].location or self.diary.zones[zone].name

    def _halves(self, spans: Sequence[Span]) -> Iterator[Span]:
        for span in spans:
            whole = Span(floor_to(span.start, HALF_HOUR), ceil_to(span.end, HALF_HOUR))
            if today := whole.shared_with(self.diary.span):
                yield from today.half_hours()

    def _is_off(self, window: Window, half: Span, *, called_off: bool) -> bool:
        """The unit is unavailable, or the event that was its window was stopped or cancelled."""
        is_away = not half.without(each.span for each in self.away[window.unit])
        return is_away or (called_off and PRODUCTS[window.service].dispatch == "scheduled")

    def _row(
        self, of: Window | Event, half: Span, capacity_w: int, called_w: int | None
    ) -> Service:
        unit, figures = self.diary.units[of.unit], self.rules.figures_in(of.zone)
        free = self.alternatives.during(of.zone, of.service, of.direction, half)
        others = [each for each in free if each.unit != unit.id]
        return Service(
            service_type=TYPE_OF[of.service],
            service_impact=IMPACT_OF[unit.kind == "demand", of.direction],
            mpans=tuple(unit.mpans),
            asset_ids=tuple(unit.asset_ids or [unit.id]),
            network_location=unit.location or self._place(of.zone),
            service_status="dispatched" if called_w else "accepted",
            availability_window=half.end,
            power_required=_megawatts(called_w or capacity_w),
            power_available=_megawatts(capacity_w),
            marginal_price_of_alternative=(
                others[0].cost_per_mwh if others else figures.marginal_price
            ),
            alternatives=len(others),
            willingness_to_pay=figures.willingness_to_pay,
        )


def _run_all_the_same(window: Window, events: Sequence[Event]) -> Iterator[Span]:
    """The withdrawn half hours of an event that was instructed before it could be withdrawn."""
    for part in (each for each in window.withdrawn if each.spares_called):
        for half in part.span.half_hours():
            if any(event.is_called and _legs_in(event, window, half) for event in events):
                yield half


def _legs_in(event: Event, window: Window, span: Span) -> list[int]:
    """The power of each of its legs that lies in that window, in that time.

    It goes by their times, since a window may have been cut in pieces after the instruction.
    """
    legs = (leg for leg in event.legs if leg.window and event.service == window.service)
    return [e.capacity_w for e in legs if e.span.overlaps(span) and e.span.overlaps(window.span)]
