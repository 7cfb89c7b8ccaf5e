"""The INT-009 and amend files: their fields, and how they are read and written."""
