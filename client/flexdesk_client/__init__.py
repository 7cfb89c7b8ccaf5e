"""A typed client for Flexdesk's API. Each service's models are in `flexdesk_client.<service>`."""

from flexdesk_client.base import Model, Page
from flexdesk_client.clients import AsyncClient, Client
from flexdesk_client.errors import ApiError, BadAddress, ClientError, Unreachable
from flexdesk_client.webhooks import verify_webhook

__all__ = [
    "ApiError",
    "AsyncClient",
    "BadAddress",
    "Client",
    "ClientError",
    "Model",
    "Page",
    "Unreachable",
    "verify_webhook",
]
