"""Changes to readings that are stored, but do not count until they have been assessed."""
