"""The two clients: a connection, with each service's operations."""

from flexdesk_client.async_connection import AsyncConnection
from flexdesk_client.connection import Connection
from flexdesk_client.services import AsyncServices, Services


class Client(Connection, Services):
    """Calls a platform: `client.settlement.read_statement("acme", "2026-01")`.

    Power is in whole watts, export positive. Every `datetime` must have its time zone.
    """


class AsyncClient(AsyncConnection, AsyncServices):
    """As `Client`, for asyncio."""
