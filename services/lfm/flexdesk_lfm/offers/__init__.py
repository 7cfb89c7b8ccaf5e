"""Sealed offers: who may make them, and how they are taken and kept."""
