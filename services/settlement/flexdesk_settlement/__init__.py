"""Payments and statements."""
