"""Participants, and the second person who confirms a change of their bank details."""
