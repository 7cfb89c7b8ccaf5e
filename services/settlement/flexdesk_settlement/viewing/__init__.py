"""Shows a statement, and explains each of its lines, as JSON, CSV and PDF."""
