"""Credentials, people and tokens."""
