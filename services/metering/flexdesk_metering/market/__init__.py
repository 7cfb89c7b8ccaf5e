"""Baselines and readings for the curtailment market."""
