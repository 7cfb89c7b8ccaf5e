"""Adding to the register from a spreadsheet."""
