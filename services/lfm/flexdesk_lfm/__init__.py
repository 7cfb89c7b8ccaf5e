"""Prices: the curtailment market, tenders and the economics of reinforcement."""
