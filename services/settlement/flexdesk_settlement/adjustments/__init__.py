"""Sums that the settlement team adds to a month by hand. Each unit's make one line."""
