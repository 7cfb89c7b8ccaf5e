"""Constraints, and the resources behind them."""
