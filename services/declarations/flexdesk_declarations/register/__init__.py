"""Participants, zones, units, prices and tariffs."""
