"""Checks that a webhook came from Flexdesk."""

from collections.abc import Mapping

from standardwebhooks import Webhook, WebhookVerificationError

from flexdesk_client.dispatch.models import Notification


def verify_webhook(secret: str, body: bytes, headers: Mapping[str, str]) -> Notification:
    """Reads a webhook's body, which must be given exactly as it came.

    Raises `ValueError` unless Flexdesk signed it, within the last five minutes.
    """
    try:
        return Notification.model_validate(Webhook(secret).verify(body, dict(headers)))
    except WebhookVerificationError as error:
        raise ValueError(f"not a webhook from Flexdesk: {error}") from error
