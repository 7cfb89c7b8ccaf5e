"""Living through time on a sandbox, by the public API alone."""
