"""Writes the generated part of `flexdesk_client` from the OpenAPI documents."""
