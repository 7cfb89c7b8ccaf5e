"""Trades: one zone's need under a market, loaded in bulk or opened from a standing need."""
