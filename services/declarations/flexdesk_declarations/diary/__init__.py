"""What each unit offers for each week, and the lock."""
