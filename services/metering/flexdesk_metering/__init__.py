"""Readings, meter files, baselines and the closing of events."""
