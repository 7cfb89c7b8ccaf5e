"""Instructions, limits, the merit order and webhooks."""
