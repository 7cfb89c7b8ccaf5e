"""Tells participants of new prices (Schedule 2, 1.2.3)."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import uuid4

from flexdesk_declarations.register import store
from flexdesk_declarations.register.models import PriceChange
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.terms import NoticedPrices, PriceNotice
from flexdesk_shared.tariff import Prices, Tariff

CHANGES_IN_A_NOTICE = 200


async def of_changes(tx: Tx, changes: Sequence[PriceChange]) -> None:
    """To the owner of each unit, and to everyone with a unit in each zone."""
    zones, units = {e.zone for e in changes if e.zone}, {e.unit for e in changes if e.unit}
    owners = await store.owners(tx, zones, units)
    told = defaultdict(list)
    for each in changes:
        for participant in owners[each.zone, each.unit]:
            told[participant].append(NoticedPrices.model_validate(dict(each)))
    await _publish(tx, told)


async def of_tariff(tx: Tx, before: Tariff, after: Tariff) -> None:
    changes = [
        NoticedPrices(
            **dict(terms.prices or Prices()), service=name, effective=after.month.first_day
        )
        for name, terms in after.services.items()
        if terms.prices != before.services[name].prices
    ]
    if changes:
        await _publish(tx, dict.fromkeys(await store.participants_with_units(tx), changes))


async def _publish(tx: Tx, told: dict[str, list[NoticedPrices]]) -> None:
    notices = [
        PriceNotice(
            id=uuid4(),
            participant=participant,
            notified_at=tx.now,
            changes=changes[at : at + CHANGES_IN_A_NOTICE],
        )
        for participant, changes in told.items()
        for at in range(0, len(changes), CHANGES_IN_A_NOTICE)
    ]
    if notices:
        await copies.keep_many(tx, notices)
        await tx.publish(*notices)
