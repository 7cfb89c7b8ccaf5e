"""Keeps the DSO's services from clashing with the ESO's."""
