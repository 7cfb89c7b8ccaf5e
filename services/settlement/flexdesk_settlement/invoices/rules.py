"""From an approved revision to an invoice: all that it states, less all that was invoiced."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from flexdesk_settlement.invoices.models import Invoice, InvoiceLine, Method, Operator, Submission
from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, local_date
from flexdesk_shared.messages.register import ParticipantDetails, Party, Unit
from flexdesk_shared.money import NOTHING, show_pounds, total
from flexdesk_shared.tariff import BillingTerms


@dataclass(frozen=True)
class Parties:
    operator: Operator
    participant: ParticipantDetails
    method: Method
    units: Mapping[str, Unit]


def still_to_invoice(statement: Totals, earlier: Sequence[Totals]) -> Totals:
    """A statement less what was invoiced, VAT too, so that its invoices always add up to it."""
    net = statement.net - total(each.net for each in earlier)
    vat = statement.vat - total(each.vat for each in earlier)
    return Totals(net=net, vat=vat, gross=net + vat)


def waits_for(due: Totals, parties: Parties, given: Submission | None) -> str | None:
    if due.gross < 0:
        return None if parties.operator.bank_account else "the operator's bank details"
    if not parties.participant.bank_account:
        return "the participant's bank details"
    if parties.method == "invoicing" and not given:
        return f"the participant's own invoice, for {show_pounds(due.gross)}"
    return None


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
    takes_back = due.gross * total(each.gross for each in earlier) < 0
    # It is the participant's supply that is billed, unless the month began with it owing.
    supplies = (earlier[0].gross if takes_back else due.gross) > 0
    return Invoice(
        **dict(due),
        number=number,
        reference=f"{parties.operator.invoice_prefix}{number:06}",
        participant_reference=given.reference if given else None,
        kind="credit_note" if takes_back else "invoice",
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
        vat_rate=terms.vat_rate,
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
