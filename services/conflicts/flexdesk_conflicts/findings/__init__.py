"""Findings as they are kept, decided and reported."""
