"""Importing, storing and loading the network."""
