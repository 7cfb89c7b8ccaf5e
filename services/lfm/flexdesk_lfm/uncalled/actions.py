"""Puts what the meters measured on each purchase."""

from collections.abc import Sequence

from flexdesk_lfm.uncalled import rules, store
from flexdesk_lfm.uncalled.models import MeasuredPurchase, Purchase
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def with_deliveries(tx: Tx, bought: Sequence[Purchase]) -> list[MeasuredPurchase]:
    """Each ends where its position does, which is sooner if the period was cleared again."""
    positions = await store.positions_of(tx, (each.id for each in bought))
    known = await store.deliveries_of(tx, positions)
    # Release 0.1.0 kept a purchase's measurement for a time, but did not work out its delivery.
    unknown = (each.copy_index.id for name, each in positions.items() if name not in known)
    meters = await copies.get_many(tx, MeasuredPosition, unknown)
    found = []
    for each in bought:
        own = positions[each.id]
        delivery = known.get(each.id) or rules.delivery_of(own, meters.get(own.copy_index.id))
        found.append(
            MeasuredPurchase(**dict(each.but(end=own.end, cost=own.payment)), **dict(delivery))
        )
    return found


async def on_measured(tx: Tx, measured: MeasuredPosition) -> None:
    for name, position in (await store.positions_of(tx, [measured.clearing])).items():
        await store.save_delivery(tx, name, rules.delivery_of(position, measured))
