"""Clearing one trade's book of offers. The service and `flexdesk trade clear` both use it."""
