"""Sustain-H: a portfolio's monthly data, and the check that it adds up."""
