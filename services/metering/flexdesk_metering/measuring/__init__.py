"""Measures what other services need, and again whenever its readings change."""
