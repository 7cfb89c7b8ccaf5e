"""What happens when a gate closes: clearing, confirming, and announcing the results."""
