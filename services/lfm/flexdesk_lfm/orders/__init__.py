"""Standing bids and offers."""
