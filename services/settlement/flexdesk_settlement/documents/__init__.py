"""Answers as CSV and PDF."""
