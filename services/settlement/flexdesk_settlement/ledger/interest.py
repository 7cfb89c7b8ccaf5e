"""Which late interest goes to accounts with a batch."""

from decimal import Decimal

from flexdesk_settlement.ledger import store
from flexdesk_settlement.ledger.models import Account
from flexdesk_settlement.review import store as reviews
from flexdesk_settlement.sign_offs import actions as asking
from flexdesk_settlement.sign_offs import store as sign_offs
from flexdesk_settlement.sign_offs.models import SignOff
from flexdesk_settlement.withholding import store as withholdings
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.money import NOTHING, show_pounds, total


async def to_send(tx: Tx, account: Account) -> Decimal:
    """What is owed, has not been sent, and waits for nobody."""
    accrued = account.interest.accrued
    if not accrued:
        return NOTHING
    if await _doubt(tx, account, accrued):
        confirmed = (each for each in await _asked(tx, account) if each.state == "confirmed")
        accrued = min(accrued, total(each.amount or NOTHING for each in confirmed))
    dealt_with = max(account.interest.paid, await store.interest_sent(tx, account.number))
    return max(NOTHING, accrued - dealt_with)


async def ask_if_needed(tx: Tx, account: Account, by: str) -> None:
    """Asks for a second person, once the sum has stopped growing. Lock the participant first."""
    accrued = account.interest.accrued
    if account.outstanding or not accrued or not (doubt := await _doubt(tx, account, accrued)):
        return
    dealt_with = max(account.interest.paid, await store.interest_sent(tx, account.number))
    unasked = accrued - total(each.amount or NOTHING for each in await _asked(tx, account))
    if unasked > 0 and accrued > dealt_with:
        asked = SignOff(
            kind="interest",
            participant=account.participant,
            month=account.month,
            amount=unasked,
            invoice=account.number,
            reason=doubt,
            made_at=tx.now,
            made_by=by,
        )
        await asking.ask(tx, asked, f"Interest of {show_pounds(unasked)} on {account.reference}")


async def _asked(tx: Tx, account: Account) -> list[SignOff]:
    found = await sign_offs.of_month(tx, account.participant, account.month, "interest")
    return [each for each in found if each.invoice == account.number]


async def _doubt(tx: Tx, account: Account, accrued: Decimal) -> str | None:
    """One person sets the base rate, and only an undisputed sum earns interest (4.7)."""
    participant, month = account.participant, account.month
    most = (await copies.tariff(tx, Month.of(tx.now))).controls.second_person_over_pounds
    if most is None or account.payer == "participant":
        return None
    if accrued > most:
        return f"It is over £{most:,}."
    if await withholdings.of_month(tx, participant, month):
        return "Some of the month was withheld, so the sum may have been in dispute."
    latest = await reviews.latest(tx, participant, month)
    if latest and latest.revision > account.revision:
        return "The month was revised after the invoice, so the sum may have been in dispute."
    return None
