"""From an approved revision to an invoice: all that it states, less all that was invoiced."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from flexdesk_settlement.invoices.models import Invoice, InvoiceLine, Method, Operator, Submission
from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared import vat
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, local_date
from flexdesk_shared.messages.holds import Decider
from flexdesk_shared.messages.register import ParticipantDetails, Party, Unit
from flexdesk_shared.money import NOTHING, show_pounds, total
from flexdesk_shared.tariff import BillingTerms


class Wait(NamedTuple):
    code: str
    what: str
    """It ends the sentence "The invoice waits for"."""
    who: Decider | None = None
    """Who must act. None where nobody need, or where the cause is in the queue itself."""


OPERATORS_BANK = Wait("operator_details", "the operator's bank details", "admin")
PARTICIPANTS_BANK = Wait("participant_details", "the participant's bank details", "admin")


@dataclass(frozen=True)
class Parties:
    operator: Operator
    participant: ParticipantDetails
    method: Method
    units: Mapping[str, Unit]


def still_to_invoice(statement: Totals, earlier: Sequence[Totals]) -> Totals:
    """A statement less what was invoiced, VAT too, so that its invoices always add up to it."""
    net = statement.net - total(each.net for each in earlier)
    tax = statement.vat - total(each.vat for each in earlier)
    return Totals(net=net, vat=tax, gross=net + tax)


def waits_for(due: Totals, parties: Parties, given: Submission | None) -> Wait | None:
    if due.gross < 0:
        return None if parties.operator.bank_account else OPERATORS_BANK
    if not parties.participant.bank_account:
        return PARTICIPANTS_BANK
    if parties.method == "invoicing" and not given:
        what = f"the participant's own invoice, for {show_pounds(due.gross)}"
        return Wait("own_invoice", what, "participant")
    return None


def vat_wait(operator: Party, participant: Party) -> Wait | None:
    """What a valid VAT invoice would lack (Schedule 3, 4.6)."""
    missing = [
        f"the {whose}'s {what}"
        for whose, party in (("participant", participant), ("operator", operator))
        for what in _lacking(party)
    ]
    return Wait("vat_details", " and ".join(missing), "admin") if missing else None


def _lacking(party: Party) -> Iterator[str]:
    if not party.vat_number:
        yield "VAT number"
    elif not vat.is_valid(party.vat_number):
        yield "right VAT number (the check digits do not hold)"
    if not party.address:
        yield "address"


def takes_back(due: Totals, earlier: Sequence[Totals]) -> bool:
    """Whether it is a credit note."""
    return due.gross * total(each.gross for each in earlier) < 0


def check_submission(given: Submission, due: Totals, method: Method) -> None:
    if method != "invoicing" or due.gross < 0:
        raise NotAllowed("the operator makes this invoice")
    if given.gross != due.gross:
        cause = f"{show_pounds(due.gross)} is to be invoiced, not {show_pounds(given.gross)}"
        raise NotAllowed(cause, where="gross")


def invoice_for(
    statement: Revision,
    earlier: Sequence[Invoice],
    parties: Parties,
    terms: BillingTerms,
    number: int,
    now: datetime,
    given: Submission | None = None,
) -> Invoice:
    """A revision's invoice, which is a credit note if it takes back some of what was invoiced."""
    due, day = still_to_invoice(statement, earlier), local_date(now)
    is_credit = takes_back(due, earlier)
    # It is the participant's supply that is billed, unless the month began with it owing.
    supplies = (earlier[0].gross if is_credit else due.gross) > 0
    return Invoice(
        **dict(due),
        number=number,
        reference=f"{parties.operator.invoice_prefix}{number:06}",
        participant_reference=given.reference if given else None,
        kind="credit_note" if is_credit else "invoice",
        self_billed=supplies and parties.method == "self_billing",
        participant=statement.participant,
        month=statement.month,
        revision=statement.revision,
        issued_at=now,
        day=day,
        due=day + terms.due_days * DAY,
        payer="operator" if due.gross > 0 else "participant",
        corrects=[each.reference for each in earlier],
        operator_details=_details(parties.operator),
        participant_details=_details(parties.participant),
        vat_rate=terms.vat_rate if statement.vat_registered or due.vat else Decimal(0),
        interest_margin_percent=terms.interest_margin_percent,
        lines=_lines(statement, earlier, parties.units),
    )


def _details(party: Party) -> ParticipantDetails:
    return ParticipantDetails.model_validate(dict(party))


def _lines(
    statement: Revision, earlier: Sequence[Invoice], units: Mapping[str, Unit]
) -> list[InvoiceLine]:
    stated: dict[tuple[str, str], Decimal] = defaultdict(lambda: NOTHING)
    invoiced: dict[tuple[str, str], Decimal] = defaultdict(lambda: NOTHING)
    for line in statement.lines:
        stated[line.unit, line.service] += line.net
    for old in (each for invoice in earlier for each in invoice.lines):
        invoiced[old.unit, old.service] += old.amount
    return [
        InvoiceLine(
            unit=unit,
            site=units[unit].name if unit in units else unit,
            mpans=units[unit].mpans if unit in units else [],
            service=service,
            adjustment=bool(earlier),
            stated=stated[unit, service],
            amount=amount,
        )
        for unit, service in list(stated | invoiced)
        if (amount := stated[unit, service] - invoiced[unit, service]) or not earlier
    ]
