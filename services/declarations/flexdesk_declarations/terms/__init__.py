"""The dated terms of units, and what else has become of their contracts."""
