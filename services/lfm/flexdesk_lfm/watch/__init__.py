"""The running period: meters are watched, and the rest of it is cleared again if need be."""
