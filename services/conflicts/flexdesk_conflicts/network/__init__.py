"""The hierarchy that both sides share, and the network model."""
