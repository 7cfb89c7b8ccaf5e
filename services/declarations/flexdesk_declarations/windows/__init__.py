"""Accepted windows: how they are made, priced, withdrawn and stored."""
