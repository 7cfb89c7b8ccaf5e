"""Statements, lines and invoices that the operator has chosen not to pay for now."""
