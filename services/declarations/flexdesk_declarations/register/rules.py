"""Notice periods, and which prices hold when."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise

from flexdesk_declarations.register.models import DatedPrices, TerminationNotice
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import DAY, Month, Span, local_date, london, months_after
from flexdesk_shared.messages.register import Unit, UnitDetails
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Prices, Tariff, in_force

NOTICE_MONTHS = 1


@dataclass(frozen=True)
class PriceList:
    """A unit's prices: its own, or else its zone's, or else the tariff's."""

    changes: Sequence[DatedPrices]
    tariffs: Sequence[Tariff]

    _known: dict[tuple[str, datetime], Prices | None] = field(default_factory=dict, compare=False)

    def with_changes(self, more: Sequence[DatedPrices]) -> "PriceList":
        return PriceList([*self.changes, *more], self.tariffs) if more else self

    def at(self, service: str, moment: datetime) -> Prices | None:
        if (service, moment) not in self._known:
            self._known[service, moment] = self._look_up(service, moment)
        return self._known[service, moment]

    def _look_up(self, service: str, moment: datetime) -> Prices | None:
        day = local_date(moment)
        begun = [each for each in self.changes if each.service == service and each.effective <= day]
        if not begun:
            return in_force(self.tariffs, Month.of(moment)).services[service].prices
        latest = max(begun, key=lambda each: (each.unit is not None, each.effective, each.id))
        return Prices.model_validate(dict(latest))

    def over(self, service: str, span: Span) -> list[tuple[Span, Prices | None]]:
        """The span, cut wherever its prices change."""
        days = {each.effective for each in self.changes}
        days |= {tariff.month.first_day for tariff in self.tariffs}
        cuts = [span.start]
        for moment in sorted(map(london, days)):
            if moment in span and self.at(service, moment) != self.at(service, cuts[-1]):
                cuts.append(moment)
        return [(Span(a, b), self.at(service, a)) for a, b in pairwise([*cuts, span.end])]


def earliest_change(now: datetime) -> date:
    return months_after(local_date(now), NOTICE_MONTHS)


def check_notice(effective: date, now: datetime, where: str) -> None:
    if effective < earliest_change(now):
        raise NotAllowed(
            f"this needs a month's notice, so it can take effect on {earliest_change(now)} at the "
            "soonest",
            where=where,
        )


def check_prices(service: str, prices: Prices, where: str) -> None:
    product = PRODUCTS[service]
    for fee in ("fee_per_mw_h", "fee_per_mw_day"):
        if getattr(prices, fee) and fee != product.fee:
            raise BadInput(
                f"{product.title} pays {product.fee or 'no fee'}, not {fee}", where=where
            )


def check_amendment(unit: Unit, details: UnitDetails, *, terminated: bool) -> None:
    """Windows, events and statements name a unit's participant and zone, so those stay."""
    for name in ("participant", "zone"):
        if getattr(details, name) != getattr(unit, name):
            raise NotAllowed("cannot change; end this contract and register a new unit", where=name)
    was, wanted = unit.contract.span.end, details.contract.span.end
    if wanted < was or (terminated and wanted != was):
        raise NotAllowed(
            "the contract has been terminated" if terminated else "to end it sooner, give notice",
            where="contract.end",
        )


def end_of_contract(unit: Unit, notice: TerminationNotice, now: datetime) -> date:
    if notice.for_cause and notice.end:
        raise BadInput("a contract ended for cause ends at once", where="end")
    end = local_date(now) + DAY if notice.for_cause else notice.end or earliest_change(now)
    if not notice.for_cause:
        check_notice(end, now, "end")
    if unit.contract.span.end <= (now if notice.for_cause else london(end)):
        raise NotAllowed(f"the contract ends by then anyway, on {unit.contract.end}")
    return max(end, unit.contract.start)
