"""A bill to the ESO as CSV and PDF."""

from flexdesk_settlement.documents.layout import (
    Document,
    Facts,
    Table,
    exact_pounds,
    totals_rows,
    when,
)
from flexdesk_settlement.eso_bills.models import EsoBill, PurchaseLine
from flexdesk_settlement.invoices.downloads import bank_cells
from flexdesk_shared.money import show_pounds
from flexdesk_shared.tables.writing import write_csv


def bill_csv(bill: EsoBill) -> bytes:
    header = ("reference", "month", "part", *PurchaseLine.model_fields)
    rows = [{"part": "line", **dict(line)} for line in bill.lines]
    rows += [{"part": name, "amount": getattr(bill, name)} for name in ("net", "vat", "gross")]
    shared = {"reference": bill.reference, "month": bill.month}
    return write_csv(header, ([(shared | row).get(name) for name in header] for row in rows))


def bill_document(bill: EsoBill) -> Document:
    facts = [("To", "The national system operator"), ("For", f"{bill.month.first_day:%B %Y}")]
    facts += [("Corrects", ", ".join(bill.corrects))] if bill.corrects else []
    facts += [("Pay by", f"{bill.due:%d %B %Y}")] if bill.gross > 0 else []
    if operator := bill.operator_details:
        vat = operator.vat_number and f"VAT number {operator.vat_number}"
        facts.append(("From", "\n".join(filter(None, [operator.name, operator.address, vat]))))
        labels = ("Account name", "Sort code", "Account number")
        cells = zip(labels, bank_cells(operator.bank_account), strict=True)
        facts += [(label, cell) for label, cell in cells if cell]
    rows = [
        (
            when(each.span),
            each.unit,
            f"{each.bought_mwh:f}",
            f"{each.delivered_mwh:f}",
            exact_pounds(each.price),
            show_pounds(each.amount),
        )
        for each in bill.lines
    ]
    header = ("Period", "Resource", "MWh bought", "MWh delivered", "Price", "Amount")
    table = Table(header, (6, 4, 3, 3, 2.4, 2.6), rows, 2, totals_rows(bill))
    title = "Credit for curtailment" if bill.gross < 0 else "Bill for curtailment"
    return Document(title, bill.reference, bill.issued_at, [Facts(facts), table])
