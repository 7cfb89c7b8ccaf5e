"""Notices, overrides and marks of unavailability."""
