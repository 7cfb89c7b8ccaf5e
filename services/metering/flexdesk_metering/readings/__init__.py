"""Taking in and keeping readings."""
