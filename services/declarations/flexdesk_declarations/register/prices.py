"""Which prices hold when, and for how much power."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import pairwise

from flexdesk_declarations.register.models import DatedPrices, PriceChange, PriceName
from flexdesk_shared.gbtime import Month, Span, local_date, london
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Prices, Tariff, in_force, mean_prices


@dataclass(frozen=True)
class PriceList:
    """A unit's prices: an award's, or else its own, or else its zone's, or else the tariff's."""

    changes: Sequence[DatedPrices]
    tariffs: Sequence[Tariff]

    _known: dict[tuple[str, datetime], Prices | None] = field(default_factory=dict, compare=False)

    def with_changes(self, more: Sequence[DatedPrices]) -> "PriceList":
        return PriceList([*self.changes, *more], self.tariffs) if more else self

    def at(self, service: str, moment: datetime) -> Prices | None:
        if (service, moment) not in self._known:
            won = self._awards_at(service, moment)
            self._known[service, moment] = _mean(won) if won else self.usual(service, moment)
        return self._known[service, moment]

    def usual(self, service: str, moment: datetime) -> Prices | None:
        """What would hold with no award. Each change replaces only the prices that it names."""
        day, prices = (
            local_date(moment),
            in_force(self.tariffs, Month.of(moment)).services[service].prices,
        )
        begun = (
            e for e in self.changes if e.service == service and e.effective <= day and not e.until
        )
        for each in sorted(
            begun, key=lambda each: (each.unit is not None, each.effective, each.id)
        ):
            named = Prices.model_fields if each.named is None else each.named
            prices = (prices or Prices()).model_copy(update={n: getattr(each, n) for n in named})
        return prices

    def over(self, service: str, span: Span) -> list[tuple[Span, Prices | None]]:
        """The span, cut wherever its prices change."""
        cuts = [span.start]
        for moment in self._turns:
            if moment in span and self.at(service, moment) != self.at(service, cuts[-1]):
                cuts.append(moment)
        return [(Span(a, b), self.at(service, a)) for a, b in pairwise([*cuts, span.end])]

    def contracted(self, service: str, span: Span, registered_w: int) -> list[tuple[Span, int]]:
        """The span, cut wherever the contracted power changes. An award's holds in its dates."""
        if not self._awards:
            return [(span, registered_w)]

        def power_at(moment: datetime) -> int:
            won_w = sum(each.awarded_w or 0 for each in self._awards_at(service, moment))
            return min(won_w or registered_w, registered_w)

        cuts = [span.start]
        for moment in self._turns:
            if moment in span and power_at(moment) != power_at(cuts[-1]):
                cuts.append(moment)
        return [(Span(a, b), power_at(a)) for a, b in pairwise([*cuts, span.end])]

    def _awards_at(self, service: str, moment: datetime) -> list[DatedPrices]:
        day = local_date(moment)
        own = (each for each in self._awards if each.service == service)
        return [each for each in own if each.until and each.effective <= day < each.until]

    @property
    def has_awards(self) -> bool:
        return bool(self._awards)

    @cached_property
    def _awards(self) -> list[DatedPrices]:
        return [each for each in self.changes if each.awarded_w]

    @cached_property
    def _turns(self) -> list[datetime]:
        days = {day for each in self.changes for day in (each.effective, each.until) if day}
        return sorted(map(london, days | {tariff.month.first_day for tariff in self.tariffs}))


def _mean(awards: Sequence[DatedPrices]) -> Prices:
    return mean_prices([(e.awarded_w or 0, Prices.model_validate(dict(e))) for e in awards])


def named_in(change: PriceChange) -> list[PriceName] | None:
    """The prices that a change names. None if that is all that its service pays."""
    paid: list[PriceName | None] = [PRODUCTS[change.service].fee, "price_per_mwh"]
    named = [name for name in paid if name and name in change.model_fields_set]
    return None if len(named) == len(list(filter(None, paid))) else named


def completed(change: PriceChange, prices: PriceList) -> PriceChange:
    """The change, with what it does not name as that will stand on its first day."""
    kept = prices.usual(change.service, london(change.effective)) or Prices()
    return change.model_copy(update={n: v for n, v in kept if n not in change.model_fields_set})
