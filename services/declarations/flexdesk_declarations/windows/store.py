from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

import sqlalchemy as sa

from flexdesk_declarations.windows.tables import windows
from flexdesk_shared.db.clauses import any_of, matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window, by_unit
from flexdesk_shared.products import PRODUCTS

Accepted = defaultdict[tuple[str, str], list[Span]]
"""The times of windows, by unit and service."""

_row = windows.c


async def save(tx: Tx, *changed: Window) -> None:
    await tx.save(windows, *changed)
    await tx.publish(*changed)


async def window(tx: Tx, window_id: UUID, *, lock: bool = False) -> Window | None:
    query = sa.select(windows).where(_row.id == window_id)
    return await tx.first(Window, query.with_for_update() if lock else query)


async def of_units(tx: Tx, units: Iterable[str], during: Span) -> defaultdict[str, list[Window]]:
    query = sa.select(windows).where(any_of(_row.unit, units), overlapping(windows, during))
    return by_unit(await tx.all(Window, query.order_by(_row.start)))


async def lock_of_units(tx: Tx, units: Iterable[str], during: Span) -> list[Window]:
    query = sa.select(windows).where(any_of(_row.unit, units), overlapping(windows, during))
    return await tx.all(Window, query.order_by(_row.id).with_for_update())


async def spans(tx: Tx, units: Iterable[str], during: Span) -> Accepted:
    query = sa.select(_row.unit, _row.service, _row.start, _row.end).where(
        any_of(_row.unit, units), overlapping(windows, during)
    )
    found: Accepted = defaultdict(list)
    for unit, service, start, end in await tx.rows(query.order_by(_row.start)):
        found[unit, service].append(Span(start, end))
    return found


async def earning(
    tx: Tx, units: Iterable[str], during: Span
) -> defaultdict[str, list[tuple[Span, str]]]:
    """The time and service of each window that earns an availability fee, by unit."""
    paying = [name for name, product in PRODUCTS.items() if product.pays_availability]
    fees = (
        _row.prices[name].astext.cast(sa.Numeric) for name in ("fee_per_mw_h", "fee_per_mw_day")
    )
    query = sa.select(_row.unit, _row.service, _row.start, _row.end).where(
        any_of(_row.unit, units),
        overlapping(windows, during),
        any_of(_row.service, paying),
        sa.func.greatest(*fees) > 0,
    )
    found: defaultdict[str, list[tuple[Span, str]]] = defaultdict(list)
    for unit, service, start, end in await tx.rows(query.order_by(_row.start)):
        found[unit].append((Span(start, end), service))
    return found


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Window]:
    query = sa.select(windows).where(overlapping(windows, during), matching(windows, **filters))
    return await read_page(tx, Window, paging, query, by=("start", "id"))
