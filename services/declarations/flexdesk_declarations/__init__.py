"""Who is contracted, and when they are available."""
