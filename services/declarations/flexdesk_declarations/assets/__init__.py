"""The assets under units: how they are read, placed in zones, and summed for a baseline."""
