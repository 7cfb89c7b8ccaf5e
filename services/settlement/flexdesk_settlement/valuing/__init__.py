"""Tells metering what a change to a unit's data would be worth."""
