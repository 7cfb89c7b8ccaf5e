from flexdesk_settlement.homes import rules as homes
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.issuing import drafts
from flexdesk_settlement.market import store as market
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.statements.models import Statement
from flexdesk_settlement.valuing import rules
from flexdesk_settlement.valuing.rules import Pay
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.changes import MeasuredChange, Measurements, MonthWorth, ValuedChange
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.money import total


async def on_change(tx: Tx, change: MeasuredChange) -> None:
    valued = ValuedChange(
        version=change.version,
        change=change.change,
        unit=change.unit,
        participant=change.participant,
        months=[await _in_month(tx, change, month) for month in change.months],
    )
    await copies.keep(tx, valued)
    await tx.publish(valued)


async def _in_month(tx: Tx, change: MeasuredChange, month: Month) -> MonthWorth:
    statement = await statements.statement(tx, change.participant, month)
    if change.after is None:
        return MonthWorth(month=month, issued=statement is not None, worth=None)
    before, after = await _pay(tx, change, month, (change.before, change.after))
    delays = statement is not None and await _is_taking_money_back(tx, statement)
    return MonthWorth(
        month=month,
        issued=statement is not None,
        worth=rules.worth(before, after),
        blocks=delays or bool(after.blocked - before.blocked),
    )


async def _is_taking_money_back(tx: Tx, statement: Statement) -> bool:
    """Each revision has a review of its own, so a change of a penny every fortnight would put off
    for ever an invoice on which the participant must pay."""
    billed = await invoices.of_month(tx, statement.participant, statement.month)
    return statement.net < total(each.net for each in billed)


async def _pay(
    tx: Tx, change: MeasuredChange, month: Month, sides: tuple[Measurements, Measurements]
) -> list[Pay]:
    if sides[1].demand:
        if (portfolio := await copies.get(tx, Portfolio, change.unit)) is None:
            return [Pay(blocked=frozenset(["the portfolio"]))] * 2
        return [Pay(homes.month_pay(portfolio, month, side.demand)) for side in sides]
    tariff = await copies.tariff(tx, month)
    found = await drafts.unit_months(tx, change.participant, month, tariff, unit=change.unit)
    facts = found[0] if found else UnitMonth(change.unit, month, tariff)
    periods = [[each for each in side.positions if each.start in month.span] for side in sides]
    clearings = await market.clearings(tx, month, {each.clearing for each in periods[1]})
    return [
        (rules.services_pay(facts, side) if side.events or side.windows else Pay())
        + rules.market_pay(clearings, change.participant, side.but(positions=positions))
        for side, positions in zip(sides, periods, strict=True)
    ]
