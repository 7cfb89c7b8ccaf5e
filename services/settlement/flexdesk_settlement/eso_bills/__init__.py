"""What the ESO is billed for the offers that it bought."""
