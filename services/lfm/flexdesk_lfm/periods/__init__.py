"""The running market: relief is asked for, and each period clears."""
