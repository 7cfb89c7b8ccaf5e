"""What one member of staff has asked for, and a second must confirm."""
