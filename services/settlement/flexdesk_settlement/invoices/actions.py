from flexdesk_settlement.invoices import rules, store
from flexdesk_settlement.invoices.models import Submission
from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Participant, Unit


async def still_to_invoice(tx: Tx, statement: Revision) -> Totals:
    earlier = await store.of_month(tx, statement.participant, statement.month)
    return rules.still_to_invoice(statement, earlier)


async def issue(tx: Tx, statement: Revision, given: Submission | None) -> rules.Wait | None:
    """Invoices an approved revision, or says what that waits for. Lock the participant first."""
    participant, month = statement.participant, statement.month
    numbers = [each.number for each in await store.of_month(tx, participant, month)]
    earlier = await store.get_many(tx, numbers)
    due, method = rules.still_to_invoice(statement, earlier), await store.method(tx, participant)
    if not due.gross:
        return None
    if given:
        rules.check_submission(given, due, method)
        if number := await store.with_reference(tx, participant, given.reference):
            raise NotAllowed(f"invoice {number} has that reference", where="reference")
    await store.lock_numbers(tx)
    operator, known = await store.operator(tx), await copies.get(tx, Participant, participant)
    if operator is None or known is None:
        whose = "participant" if operator else "operator"
        return rules.Wait(f"{whose}_details", f"the {whose}'s details", "admin")
    if known.bank_change:  # An invoice never changes, so it names no account that is in doubt.
        known = known.but(bank_account=known.bank_change.was)
    units = {each.id: each for each in await copies.find(tx, Unit, participant=participant)}
    parties = rules.Parties(operator, known, method, units)
    if waits := rules.waits_for(due, parties, given):
        return waits
    # A credit note never waits for these. A participant's own invoice is taken, and waits unpaid.
    needs_details = due.vat and not given and not rules.takes_back(due, earlier)
    controls = (await copies.tariff(tx, Month.of(tx.now))).controls
    if (
        needs_details
        and controls.require_vat_details
        and (waits := rules.vat_wait(operator, known))
    ):
        return waits
    terms, number = (await copies.tariff(tx, month)).billing, await store.next_number(tx)
    await store.add(
        tx, rules.invoice_for(statement, earlier, parties, terms, number, tx.now, given)
    )
    return None
