"""Invoices and credit notes, and who they are between."""
