"""Approval, silence and disputes."""
