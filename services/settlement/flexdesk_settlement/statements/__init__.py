"""Stored revisions, their states, and which statements are stale. Other features build on it."""
