"""Calling on units, within their limits."""
