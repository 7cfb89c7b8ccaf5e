"""What happens to an invoice: the batch for accounts, set-off, payments and interest."""
