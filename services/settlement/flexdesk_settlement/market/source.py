"""The market as a source of statement lines."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from uuid import UUID

from flexdesk_settlement.market import rules, store
from flexdesk_settlement.payments.exclusions import BECAUSE
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Line
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, Month, Span, show
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.terms import Claim, TermsHistory
from flexdesk_shared.money import NOTHING
from flexdesk_shared.tariff import Tariff


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    found = await copies.find(tx, Position, month.span, participant=participant)
    own = [each for each in found if rules.bears_on_a_statement(each)]
    if not own:
        return [], []
    trades, blockers = await _trades(tx, month, own)
    for unit, span, cause in await _barred(tx, participant, month):
        trades[unit] = [
            replace(each, unpaid_because=cause) if span.overlaps(each.position.span) else each
            for each in trades[unit]
        ]
    made = (rules.line_of(unit, trades[unit]) for unit in sorted(trades) if unit not in blockers)
    return [line for line in made if line], list(blockers.values())


async def _barred(tx: Tx, participant: str, month: Month) -> list[tuple[str, Span, str]]:
    """The times in which units earn nothing. They still pay what they are charged."""
    claims = await copies.find(tx, Claim, month.span)
    histories = await copies.find(tx, TermsHistory, participant=participant)
    shared = [(who.unit, span, BECAUSE["shared_meter"]) for e in claims for who, span in e.unpaid]
    return shared + [
        (each.unit, Span(each.ended_for_cause_at, FOREVER), BECAUSE["contract_ended"])
        for each in histories
        if each.ended_for_cause_at
    ]


async def _trades(
    tx: Tx, month: Month, own: list[Position]
) -> tuple[dict[str, list[rules.Trade]], dict[str, Blocked]]:
    """Each unit's trades, and the first thing that blocks each unit that is blocked."""
    returned = await _returned(tx, month, own)
    measured = await copies.get_many(tx, MeasuredPosition, (each.copy_index.id for each in own))
    trades, blockers = defaultdict(list), dict[str, Blocked]()
    for each in own:
        period = f"the market's period from {show(each.start)}"
        if each.clearing not in returned:
            unmeasured = Blocked(each.unit, f"{period} has not been measured", passing=True)
            blockers.setdefault(each.unit, unmeasured)
        elif each.price is not None and (cause := measured[each.copy_index.id].held_because):
            blockers.setdefault(each.unit, Blocked(each.unit, f"for {period}, {cause}"))
        else:
            trade = rules.trade_of(each, measured[each.copy_index.id])
            trades[each.unit].append(
                replace(trade, returned=returned[each.clearing].get(each.unit, NOTHING))
            )
    return trades, blockers


async def _returned(tx: Tx, month: Month, own: list[Position]) -> dict[UUID, dict[str, Decimal]]:
    """What goes back to each unit, from each of these positions' clearings that is all measured.

    The first statement that needs a clearing settles it, and the others read the result.
    """
    sizes = {each.clearing: each.positions for each in own}
    stamps = await store.stamps(tx, month, sizes)
    whole = {name: stamp for name, (count, stamp) in stamps.items() if count == sizes[name]}
    returned = await store.settled(tx, whole)
    if unsettled := whole.keys() - returned.keys():
        pairs = await store.clearings(tx, month, unsettled)
        fresh = await asyncio.to_thread(_settle_each, pairs)
        await store.save_settled(tx, pairs, fresh)
        returned |= fresh
    return returned


def _settle_each(
    clearings: Mapping[UUID, list[tuple[Position, MeasuredPosition]]],
) -> dict[UUID, dict[str, Decimal]]:
    return {
        name: {t.position.unit: t.returned for t in rules.settle(pairs) if t.returned}
        for name, pairs in clearings.items()
    }
