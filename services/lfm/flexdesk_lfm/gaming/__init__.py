"""Signs of market power."""
