"""Whether a zone is worth buying flexibility in, and at what price."""
