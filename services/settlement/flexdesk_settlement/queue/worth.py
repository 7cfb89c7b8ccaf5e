"""The worth of the register's holds, which only settlement knows and which moves day by day."""

import asyncio
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.issuing import drafts
from flexdesk_settlement.ledger import store as ledger
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month, Span
from flexdesk_shared.messages.holds import HoldDetails
from flexdesk_shared.money import NOTHING, total

H = TypeVar("H", bound=HoldDetails)


async def valued(tx: Tx, hold: H) -> H:
    if hold.worth is not None or hold.state != "waiting":
        return hold
    if hold.kind == "bank_details":
        return hold.but(worth=await _unsent(tx, hold.participant))
    if hold.kind == "shared_meter" and hold.unit and hold.since:
        since = Span(min(hold.since, tx.now), tx.now + MINUTE)
        return hold.but(worth=await _unpaid(tx, hold.participant, hold.unit, since))
    return hold


async def _unsent(tx: Tx, participant: str) -> Decimal:
    returned = await ledger.returned(tx, participant)
    return total(
        min(each.outstanding, returned.get(each.number, NOTHING))
        if each.batch
        else each.outstanding
        for each in await invoices.unfinished(tx, participant)
        if each.payer == "operator"
    )


async def _unpaid(tx: Tx, participant: str, unit: str, during: Span) -> Decimal:
    found: list[UnitMonth] = []
    for month in Month.overlapping(during):
        tariff = await copies.tariff(tx, month)
        found += await drafts.unit_months(tx, participant, month, tariff, unit=unit)
    return await asyncio.to_thread(lambda: total(map(_lost_to_a_shared_meter, found)))


def _lost_to_a_shared_meter(facts: UnitMonth) -> Decimal:
    others = [each for each in facts.exclusions or () if each.cause != "shared_meter"]
    if len(others) == len(facts.exclusions or ()):
        return NOTHING
    paid, freed = (payments.lines_of(e)[0] for e in (facts, replace(facts, exclusions=others)))
    return total(line.net for line in freed) - total(line.net for line in paid)
