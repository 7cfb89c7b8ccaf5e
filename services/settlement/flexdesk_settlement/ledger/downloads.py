"""The batch for accounts as CSV."""

from flexdesk_settlement.invoices.downloads import BANK, HEADING, bank_cells
from flexdesk_settlement.ledger.models import Batch
from flexdesk_shared.money import NOTHING
from flexdesk_shared.tables.writing import write_csv

COLUMNS = ("batch", "number", *HEADING, "net", "vat", "gross", "set_off", "payer", "payee")


def batch_csv(batch: Batch) -> bytes:
    rows = (
        [
            *(getattr(each, name) for name in COLUMNS),
            *bank_cells(each.payee_account),
            " ".join(each.set_off_against),
            each.outstanding if each.payer == "operator" else NOTHING,
            each.outstanding if each.payer == "participant" else NOTHING,
        ]
        for each in batch.items
    )
    return write_csv((*COLUMNS, *BANK, "set_off_against", "to_pay", "to_collect"), rows)
