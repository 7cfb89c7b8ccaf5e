"""Puts portfolios on the monthly statement."""

from flexdesk_settlement.homes import rules
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements import pending
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import Portfolio, PortfolioDemand
from flexdesk_shared.tariff import Tariff


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    """Each portfolio's lines. A late file blocks none: its days score 0 until it comes."""
    found = []
    for portfolio in await copies.find(tx, Portfolio, month.span, participant=participant):
        demand = await copies.get(tx, PortfolioDemand, f"{portfolio.id}/{month}")
        for contract in (each for each in portfolio.contracts if each.month == month):
            pay = rules.period_pay(contract, portfolio.terms, demand)
            found += (
                [rules.line_of(portfolio.id, contract, portfolio.terms, pay)] if pay.days else []
            )
    return found, []


async def on_portfolio(tx: Tx, portfolio: Portfolio) -> None:
    await pending.mark_stale(tx, portfolio.participant, portfolio.span, earns=True)


async def on_demand(tx: Tx, demand: PortfolioDemand) -> None:
    await pending.mark_stale(tx, demand.participant, demand.month.span, earns=False)
