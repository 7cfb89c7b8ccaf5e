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
            each.outstanding + each.interest if each.payer == "operator" else NOTHING,
            each.outstanding + each.interest if each.payer == "participant" else NOTHING,
            each.interest,
            each.first_batch,
        ]
        for each in batch.items
    )
    sums = ("set_off_against", "to_pay", "to_collect", "of_which_interest", "first_batch")
    return write_csv((*COLUMNS, *BANK, *sums), rows)
