"""Signatures, and what follows a failed attempt."""

import base64
import hmac
import secrets
from datetime import datetime, timedelta

from standardwebhooks import Webhook

from flexdesk_dispatch.notifications.models import Attempt, DeliveryState, Outgoing
from flexdesk_shared.gbtime import DAY, HOUR

LONGEST_URGENT_PAUSE = timedelta(seconds=30)
LONGEST_PAUSE = HOUR
GIVE_UP_AFTER = 3 * DAY
ENDPOINT_IS_DOWN = (None, 408, 429, 502, 503, 504)


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def signed_headers(secret: str, message_id: str, sent_at: datetime, body: str) -> dict[str, str]:
    """Standard Webhooks, and Flexible Power's `X-Signature`, whose key is the secret as text."""
    unix = int(sent_at.timestamp())
    digest = hmac.digest(secret.encode(), f"{unix}.{body}".encode(), "sha256")
    return {
        "content-type": "application/json",
        "user-agent": "Flexdesk",
        "webhook-id": message_id,
        "webhook-timestamp": str(unix),
        "webhook-signature": Webhook(secret).sign(message_id, sent_at, body),
        "x-signature": f"t={unix},v1={base64.b64encode(digest).decode()}",
    }


def after(attempt: Attempt, sent: Outgoing) -> tuple[DeliveryState, datetime]:
    """Its state, and when it is next tried. The pause doubles from a second."""
    if attempt.succeeded:
        return "delivered", attempt.at
    # An endpoint that is up, and turns this one down, must not be kept from later instructions.
    in_the_way = sent.holds_up_urgent and attempt.status not in ENDPOINT_IS_DOWN
    if in_the_way and sent.attempt_count >= 3:
        return "failed", attempt.at
    if attempt.at - sent.queued_at >= GIVE_UP_AFTER:
        return "failed", attempt.at
    longest = LONGEST_URGENT_PAUSE if sent.urgent else LONGEST_PAUSE
    return "pending", attempt.at + min(longest, timedelta(seconds=2 ** min(sent.attempt_count, 20)))
