"""Sustain-H: daily scores, and the payment for a month."""
