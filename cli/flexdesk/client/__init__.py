"""The public Python API of the `flexdesk` distribution, built on `flexdesk_client`."""

from flexdesk.client.participant import Client, verify_webhook
from flexdesk.connection import ApiError

__all__ = ["ApiError", "Client", "verify_webhook"]
