"""Taking the ESO's files, sending ours, and keeping both."""
