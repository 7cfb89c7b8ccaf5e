"""A side's services as they stand, once later transactions have had their say."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Self

from flexdesk_conflicts.int009.models import EXPORT_SIGN, Amendment, Service, term_key
from flexdesk_conflicts.int009.reading import Line
from flexdesk_shared.gbtime import HALF_HOUR

MARKET = "market:"


@dataclass(frozen=True, slots=True, eq=False)
class ServiceSlot:
    """One service in one half hour."""

    service: Service
    transaction_id: int | None
    since: datetime
    """When its side first said that it wanted it."""
    place: str
    source: str | None
    """The DSO's window, event, portfolio or resource in the curtailment market."""
    start: datetime
    asset: str
    keys: frozenset[str]
    sign: int
    """1 if it raises export."""
    location: str
    product: str
    emn: bool
    """These three are the service's own. Detection reads them often, and little else of it."""

    @classmethod
    def of(
        cls,
        service: Service,
        transaction_id: int | None,
        since: datetime,
        place: str = "",
        source: str | None = None,
    ) -> Self:
        return cls(
            service,
            transaction_id,
            since,
            place,
            source,
            start=_shared_start(service.availability_window),
            asset=sys.intern("|".join(service.asset_ids or service.mpans)),
            keys=_shared_keys((*service.asset_ids, *service.mpans)),
            sign=EXPORT_SIGN[service.service_impact],
            location=sys.intern(service.network_location),
            product=sys.intern(service.service_type),
            emn=service.scenario == "EMN",
        )

    @property
    def power_mw(self) -> Decimal:
        return self.service.power_mw

    @property
    def is_dispatched(self) -> bool:
        return self.service.service_status == "dispatched"

    @property
    def is_curtailment(self) -> bool:
        return self.source is not None and self.source.startswith(MARKET)


def asset_keys(names: Iterable[str]) -> frozenset[str]:
    return frozenset(name.strip().casefold() for name in names)


_shared_keys = lru_cache(maxsize=1024)(asset_keys)


@lru_cache(maxsize=1024)
def _shared_start(end: datetime) -> datetime:
    return end - HALF_HOUR


def in_force(lines: Iterable[Line]) -> list[ServiceSlot]:
    """A later transaction replaces or cancels the same service of the same asset and half hour.

    So does an amend file in which the sender, the ESO, says that it is the one to act. A row of
    0 MW replaces what came before it, and is no service itself.
    """
    transactions: dict[tuple[datetime, int], list[Line]] = defaultdict(list)
    for line in lines:
        transactions[line.sent_at, line.transaction_id].append(line)
    book = _Book()
    for _, sent in sorted(transactions.items()):
        services = [
            ServiceSlot.of(line.item, line.transaction_id, line.sent_at, line.place)
            for line in sent
            if isinstance(line.item, Service)
        ]
        book.replace_with([each for each in services if not each.service.is_taken_out])
        for entry in services:
            if entry.service.is_taken_out:
                book.take_out(book.like(entry))
        for item in (line.item for line in sent):
            if isinstance(item, Amendment) and item.must_act == "ESO":
                start = item.availability_window - HALF_HOUR
                book.take_out(book.on(start, asset_keys(item.eso_assets)))
    return [entry for entry in book.entries if entry.power_mw]


class _Book:
    def __init__(self) -> None:
        self.entries: dict[ServiceSlot, None] = {}
        self._by_asset: dict[tuple[datetime, str], list[ServiceSlot]] = defaultdict(list)

    def on(self, start: datetime, keys: frozenset[str]) -> list[ServiceSlot]:
        found = (entry for key in keys for entry in self._by_asset.get((start, key), ()))
        return [entry for entry in found if entry in self.entries]

    def like(self, entry: ServiceSlot) -> list[ServiceSlot]:
        """Assets behind one meter are compared as one, but none replaces another."""
        own_ids = asset_keys(entry.service.asset_ids)
        return [
            other
            for other in self.on(entry.start, entry.keys)
            if other.sign == entry.sign
            and term_key(other.service.service_type) == term_key(entry.service.service_type)
            and (not (own_ids and other.service.asset_ids) or own_ids & other.keys)
        ]

    def take_out(self, entries: Iterable[ServiceSlot]) -> None:
        for entry in entries:
            self.entries.pop(entry, None)

    def replace_with(self, entries: list[ServiceSlot]) -> None:
        """They are of one transaction, so a row that is repeated counts once."""
        earlier = [self.like(entry) for entry in entries]
        self.take_out(each for found in earlier for each in found)
        for entry, found in zip(entries, earlier, strict=True):
            if any(other.service == entry.service for other in self.on(entry.start, entry.keys)):
                continue
            if found:
                entry = replace(entry, since=min(other.since for other in found))
            self.entries[entry] = None
            for key in entry.keys:
                self._by_asset[entry.start, key].append(entry)
