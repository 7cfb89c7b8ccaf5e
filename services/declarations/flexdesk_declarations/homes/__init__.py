"""Sustain-H: seasons, portfolios of homes and their contracts."""
