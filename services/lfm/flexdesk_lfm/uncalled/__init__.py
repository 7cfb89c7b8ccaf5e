"""Offers that a clearing left, for the ESO or the operator to buy."""
