"""An invoice or a credit note as CSV and PDF."""

from collections.abc import Iterator

from flexdesk_settlement.documents.layout import (
    Block,
    Document,
    Facts,
    Table,
    Words,
    service_title,
    totals_rows,
)
from flexdesk_settlement.invoices.models import Invoice
from flexdesk_shared.gbtime import DAY
from flexdesk_shared.messages.register import BankAccount, ParticipantDetails
from flexdesk_shared.money import show_pounds
from flexdesk_shared.tables.writing import write_csv

HEADING = ("reference", "participant_reference", "kind", "participant", "month", "day", "due")
BANK = ("account_name", "sort_code", "account_number")


def bank_cells(account: BankAccount | None) -> list[str | None]:
    """An account's cells. The sort code has hyphens, or a spreadsheet would drop its zeros."""
    if account is None:
        return [None, None, None]
    digits = account.sort_code.replace("-", "")
    return [account.name, f"{digits[:2]}-{digits[2:4]}-{digits[4:]}", account.number]


def invoice_csv(invoice: Invoice) -> bytes:
    header: tuple[str, ...] = (
        *HEADING,
        "payer",
        "payee",
        *BANK,
        "part",
        "unit",
        "site",
        "service",
        "amount",
    )
    header += ("self_billed",)
    first = [getattr(invoice, name) for name in HEADING]
    first += [invoice.payer, invoice.payee.name, *bank_cells(invoice.payee.bank_account)]
    rows: list[list[object]] = [
        ["adjustment" if e.adjustment else "line", e.unit, e.site, e.service, e.amount]
        for e in invoice.lines
    ]
    rows += [[name, None, None, None, getattr(invoice, name)] for name in ("net", "vat", "gross")]
    return write_csv(header, ([*first, *row, invoice.self_billed] for row in rows))


def invoice_document(invoice: Invoice) -> Document:
    """An invoice's PDF. Its total is positive, and the words say who pays it."""
    sign = 1 if invoice.payer == "operator" else -1
    payer = invoice.operator_details if sign > 0 else invoice.participant_details
    rows = [
        (
            "\n".join([each.site, *(f"MPAN {mpan}" for mpan in each.mpans)]),
            each.unit,
            service_title(each.service) + (", adjustment" if each.adjustment else ""),
            show_pounds(sign * each.amount),
        )
        for each in invoice.lines
    ]
    net, (_, vat), gross = totals_rows(invoice, sign)
    totals = [net, (f"VAT at {(100 * invoice.vat_rate).normalize():f}%", vat), gross]
    name, sort_code, number = bank_cells(invoice.payee.bank_account)
    payment = [
        ("Pay by", f"{invoice.due:%d %B %Y}"),
        ("Account name", name or ""),
        ("Sort code", sort_code or ""),
        ("Account number", number or ""),
        ("Payment reference", invoice.participant_reference or invoice.reference),
    ]
    blocks: list[Block] = [
        Facts(list(_facts(invoice))),
        Facts([("Payable to", _party(invoice.payee)), ("Payable by", _party(payer))]),
        Table(("Site", "Unit", "Service", "Amount"), (6, 4, 6, 3), rows, 3, totals),
        Facts(payment),
        Words(
            "Late payment earns simple daily interest at the Bank of England base rate plus "
            f"{invoice.interest_margin_percent.normalize():f} points. Either side may set this "
            "sum off against one that it owes."
        ),
    ]
    if not (invoice.participant_details.vat_registered or invoice.vat):
        blocks.append(
            Words("The participant is not registered for VAT. This is not a VAT invoice.")
        )
    elif invoice.self_billed and invoice.kind == "invoice":
        blocks.append(Words("Self-billing: the VAT shown is the payee's output tax."))
    title = ("self-billing " if invoice.self_billed else "") + invoice.kind.replace("_", " ")
    return Document(title.capitalize(), invoice.reference, invoice.issued_at, blocks)


def _facts(invoice: Invoice) -> Iterator[tuple[str, str]]:
    first, last = invoice.month.first_day, invoice.month.plus(1).first_day - DAY
    yield "Date", f"{invoice.day:%d %B %Y}"
    yield "Period", f"{first:%d} to {last:%d %B %Y}"
    yield "Statement", f"{invoice.participant}, {invoice.month}, revision {invoice.revision}"
    if invoice.participant_reference:
        yield "Participant's number", invoice.participant_reference
    if invoice.corrects:
        yield "Corrects", ", ".join(invoice.corrects)


def _party(party: ParticipantDetails) -> str:
    vat = party.vat_number and f"VAT number {party.vat_number}"
    return "\n".join(filter(None, [party.name, party.address, vat]))
