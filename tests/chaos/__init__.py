"""A month lived through faults, and an audit of what was lost. See `docs/faults.md`."""
