"""Performance and earnings reports, worked out on request from closed events."""
