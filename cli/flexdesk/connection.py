"""`flexdesk_client`'s connection, raising the refusals that the command knows how to show."""

from typing import Any

import httpx

import flexdesk_client
from flexdesk_client.protocol import TIMEOUT_S
from flexdesk_shared.errors import BadInput, Refusal, Unavailable

__all__ = ["TIMEOUT_S", "ApiError", "Connection"]


class ApiError(flexdesk_client.ApiError, Refusal):
    """The platform's refusal, from its problem document."""


class Connection(flexdesk_client.Client):
    def address_of(self, path: str) -> str:
        try:
            return super().address_of(path)
        except flexdesk_client.BadAddress as error:
            raise BadInput(str(error), where="url") from error

    def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            return super().send(method, path, **options)
        except flexdesk_client.ApiError as error:
            raise ApiError(error.status, error.detail, error.errors) from None
        except flexdesk_client.BadAddress as error:
            raise BadInput(str(error), where="url") from error.__cause__
        except flexdesk_client.Unreachable as error:
            raise Unavailable(error.cause, where=error.address) from error.__cause__
