"""Sealed bids, the auction and its awards."""
