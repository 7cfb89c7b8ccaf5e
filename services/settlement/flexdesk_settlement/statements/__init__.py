"""Issuing and revising monthly statements."""
