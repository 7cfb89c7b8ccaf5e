"""What each unit would have read had it not been called."""
