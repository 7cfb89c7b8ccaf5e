"""Puts portfolios on the monthly statement."""

from flexdesk_settlement.homes import rules
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements import pending
from flexdesk_shared.bus import copies, holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import BillingHold, HoldState
from flexdesk_shared.messages.homes import HomeAudit, Portfolio, PortfolioDemand
from flexdesk_shared.tariff import Tariff

AUDIT = "audit"


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    """Each portfolio's lines. A late file blocks none: its days score 0 until it comes."""
    found = []
    for portfolio in await copies.find(tx, Portfolio, month.span, participant=participant):
        demand = await copies.get(tx, PortfolioDemand, f"{portfolio.id}/{month}")
        audit = await copies.get(tx, HomeAudit, f"{portfolio.id}/{month}")
        cause = rules.why_withheld(portfolio, month, audit)
        for contract in (each for each in portfolio.contracts if each.month == month):
            if (pay := rules.period_pay(contract, portfolio.terms, demand)).days:
                line = rules.line_of(portfolio.id, contract, portfolio.terms, pay)
                found.append(rules.withheld(line, cause) if cause else line)
    return found, []


async def on_portfolio(tx: Tx, portfolio: Portfolio) -> None:
    await pending.mark_stale(tx, portfolio.participant, portfolio.span, earns=True)


async def on_demand(tx: Tx, demand: PortfolioDemand) -> None:
    await pending.mark_stale(tx, demand.participant, demand.month.span, earns=False)


async def on_audit(tx: Tx, audit: HomeAudit) -> None:
    """Storing its copy has locked the audit. One that has never withheld anything is no news."""
    name, by = audit.copy_index.id, audit.decided_by
    if audit.withheld:
        await holds.begin(tx, await _hold_for(tx, audit))
    elif await copies.get(tx, BillingHold, f"{AUDIT}/{name}") is None:
        return
    if by or not audit.withheld:
        ending: HoldState = "declined" if audit.withheld else "released" if by else "lapsed"
        await holds.end(tx, BillingHold, AUDIT, name, ending, by=by, decision=audit.decision)
    await pending.mark_stale(tx, audit.participant, audit.month.span, earns=False)


async def _hold_for(tx: Tx, audit: HomeAudit) -> BillingHold:
    name = audit.copy_index.id
    portfolio = await copies.get(tx, Portfolio, audit.portfolio)
    demand = await copies.get(tx, PortfolioDemand, name)
    return BillingHold(
        kind=AUDIT,
        subject=name,
        participant=audit.participant,
        unit=audit.portfolio,
        month=audit.month,
        code="audit_failed",
        reason="The month's audit failed, so its pay is withheld until another audit adds up or "
        "the settlement team releases it.",
        waits_for="settlement",
        route=f"/metering/v1/portfolios/{audit.portfolio}/audits/{audit.month}/decision",
        page=f"homes/{audit.portfolio}/audits/{audit.month}",
        worth=rules.month_pay(portfolio, audit.month, demand) if portfolio and demand else None,
    )
