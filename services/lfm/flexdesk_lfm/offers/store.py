from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.offers.tables import trade_offers
from flexdesk_shared.bus import copies
from flexdesk_shared.db.clauses import any_of, json_text, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.capability import Capability
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory

_row = trade_offers.c


async def add(tx: Tx, placed: Sequence[PlacedOffers]) -> None:
    await tx.add_all(trade_offers, placed)


async def amend(tx: Tx, changed: PlacedOffers) -> None:
    """Rewrites a unit's latest row, so that its offers keep their place in the order."""
    own = matching(trade_offers, trade=changed.trade, unit=changed.unit)
    latest = sa.select(sa.func.max(_row.number)).where(own).correlate(None).scalar_subquery()
    await tx.run(sa.update(trade_offers).where(_row.number == latest).values(body=changed))


async def standing_in(tx: Tx, trades: Iterable[UUID]) -> defaultdict[UUID, list[PlacedOffers]]:
    """Each trade's offers, in the order in which they came."""
    found, query = defaultdict(list), _standing(trades)
    for each in await tx.all(PlacedOffers, query.order_by(query.selected_columns.number)):
        found[each.trade].append(each)
    return found


async def page(tx: Tx, paging: Paging, trade: UUID, participant: str | None) -> Page[PlacedOffers]:
    return await read_page(tx, PlacedOffers, paging, _standing([trade], participant), by=("unit",))


def _standing(trades: Iterable[UUID], participant: str | None = None) -> sa.Select[Any, Any, Any]:
    latest = (
        sa.select(trade_offers)
        .ext(pg.distinct_on(_row.trade, _row.unit))
        .where(any_of(_row.trade, trades))
        .order_by(_row.trade, _row.unit, _row.number.desc())
        .subquery("latest")
    )
    return sa.select(latest.c.number, latest.c.unit, json_text(latest.c.body)).where(
        sa.func.jsonb_array_length(latest.c.body["offers"]) > 0,
        matching(latest, participant=participant),
    )


async def bidders(tx: Tx, names: Collection[str]) -> dict[str, Bidder]:
    """Those of the units that are registered."""
    capabilities = await copies.get_many(tx, Capability, names)
    histories = await copies.get_many(tx, TermsHistory, names)
    return {
        name: Bidder(unit, capabilities.get(name), name in histories and histories[name].terminated)
        for name, unit in (await copies.get_many(tx, Unit, names)).items()
    }
