"""What else a zone could use: time that was declared, and has not been accepted."""

from collections import defaultdict
from decimal import Decimal
from functools import cache

from flexdesk_conflicts.schedule.models import Alternative, Diary
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Declaration, by_unit
from flexdesk_shared.products import PRODUCTS, Direction


class Alternatives:
    def __init__(self, diary: Diary) -> None:
        self._units = diary.units
        self._windows, self._away = by_unit(diary.windows), by_unit(diary.unavailability)
        self._declared: dict[tuple[str, str], list[Declaration]] = defaultdict(list)
        for each in diary.declarations:
            self._declared[each.zone, each.service].append(each)
        self.during = cache(self._during)

    def _during(self, zone: str, service: str, way: Direction, span: Span) -> list[Alternative]:
        """Those that are free for all of the span, cheapest first."""
        found = (self._offer(each, way, span) for each in self._declared.get((zone, service), ()))
        return sorted(filter(None, found), key=lambda each: (each.cost_per_mwh, each.unit))

    def _offer(self, declared: Declaration, way: Direction, span: Span) -> Alternative | None:
        unit, prices = self._units.get(declared.unit), declared.prices
        periods = [period for period in declared.periods if period.span.overlaps(span)]
        if not unit or not prices or way not in unit.contract.directions:
            return None
        taken = [
            window.span
            for window in self._windows[unit.id]
            if window.service == declared.service
            or not PRODUCTS[window.service].accepted_by_default
        ]
        away = (each.span for each in self._away[unit.id])
        if span.without(p.span for p in periods) or any(map(span.overlaps, (*taken, *away))):
            return None
        fee = prices.fee_per_mw_h + (prices.fee_per_mw_day / 24).quantize(Decimal("0.01"))
        return Alternative(
            unit=unit.id,
            participant=unit.participant,
            service=declared.service,
            capacity_w=min(period.capacity_w for period in periods),
            cost_per_mwh=prices.price_per_mwh + fee,
            open_to_acceptance=True,
        )
