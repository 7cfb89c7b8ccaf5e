"""What participants are told, by webhook or when they poll."""
