# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk dispatch."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import Call, Sender, every_item
from flexdesk_client.dispatch import models


class Operations:
    """Instructions, limits, the merit order and webhooks."""

    def __init__(self, sender: Sender) -> None:
        self._sender = sender

    def instruct_unit(
        self, body: Mapping[str, object] | models.Instruction, *, idempotency_key: str | None = None
    ) -> models.EventRecord:
        """Instruct unit, for control_room.

        Calls a unit. The answer says when the event will end, and why then.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/events",
                models.EventRecord,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_events(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        state: Literal["planned", "instructed", "running", "ended", "cancelled"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.EventRecord]:
        """List events, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/events",
                Page[models.EventRecord],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "service": service,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_events(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        state: Literal["planned", "instructed", "running", "ended", "cancelled"]
        | str
        | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.EventRecord]:
        """Every item of `list_events`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/events",
                Page[models.EventRecord],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "service": service,
                    "state": state,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    def read_event(self, event: UUID) -> models.EventRecord:
        """Read event, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/dispatch/v1/events/{}", models.EventRecord, (event,))
        )

    def stop_event(
        self,
        event: UUID,
        body: Mapping[str, object] | models.Stop | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> models.EventRecord:
        """Stop event, for control_room.

        Ends it at the end of this minute, or of its least run. Before its start, cancels it.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/events/{}/stop",
                models.EventRecord,
                (event,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def cancel_event(
        self,
        event: UUID,
        body: Mapping[str, object] | models.Stop | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> models.EventRecord:
        """Cancel event, for control_room.

        Calls off an event that has not started. Its window keeps its fee.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/events/{}/cancel",
                models.EventRecord,
                (event,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def extend_event(
        self,
        event: UUID,
        body: Mapping[str, object] | models.Extension,
        *,
        idempotency_key: str | None = None,
    ) -> models.EventRecord:
        """Extend event, for control_room."""
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/events/{}/extend",
                models.EventRecord,
                (event,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def acknowledge_event(
        self, event: UUID, *, idempotency_key: str | None = None
    ) -> models.EventRecord:
        """Acknowledge event, for participant.

        Says that the instruction was received. A webhook that is answered with a 2xx does
        too.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/events/{}/acknowledge",
                models.EventRecord,
                (event,),
                idempotency_key=idempotency_key,
            )
        )

    def explain_event(
        self,
        event: UUID,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.EventRecord:
        """Explain event, for participant.

        The participant's reason for not responding.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/dispatch/v1/events/{}/reason",
                models.EventRecord,
                (event,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_zone_states(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.ZoneState]:
        """List zone states, for control_room, settlement, admin.

        Every zone, with the power that could be called now. It needs no other service.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/zones",
                Page[models.ZoneState],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_zone_states(self, *, reverse: bool | None = None) -> Iterator[models.ZoneState]:
        """Every item of `list_zone_states`, page after page."""
        return every_item(
            self._sender,
            Call("GET", "/dispatch/v1/zones", Page[models.ZoneState], query={"reverse": reverse}),
        )

    def read_zone_state(self, zone: str) -> models.ZoneState:
        """Read zone state, for control_room, settlement, admin."""
        return self._sender.call(Call("GET", "/dispatch/v1/zones/{}", models.ZoneState, (zone,)))

    def read_merit_order(
        self,
        zone: str,
        *,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str,
        direction: Literal["demand_down", "demand_up"] | str | None = None,
    ) -> models.MeritOrder:
        """Read merit order, for control_room, settlement, admin.

        What could be called now, in the order in which it would be.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/zones/{}/merit-order",
                models.MeritOrder,
                (zone,),
                query={"service": service, "direction": direction},
            )
        )

    def instruct_zone(
        self,
        zone: str,
        body: Mapping[str, object] | models.ZoneInstruction,
        *,
        idempotency_key: str | None = None,
    ) -> models.ZoneDispatch:
        """Instruct zone, for control_room.

        Calls units in merit order until the power is met. Any shortfall is in the answer.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/zones/{}/events",
                models.ZoneDispatch,
                (zone,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def stop_zone(
        self,
        zone: str,
        body: Mapping[str, object] | models.Stop | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> list[models.EventRecord]:
        """Stop zone, for control_room.

        Stops all that is running, and cancels all that is instructed. Planned events stay.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/zones/{}/stop",
                list[models.EventRecord],
                (zone,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_live(self, *, zone: str | None = None) -> list[models.LiveDelivery]:
        """List live, for participant, control_room, settlement, admin.

        Every event that is instructed or running, with its last half hour against target.
        """
        return self._sender.call(
            Call("GET", "/dispatch/v1/live", list[models.LiveDelivery], query={"zone": zone})
        )

    def read_live(self, event: UUID) -> models.LiveDelivery:
        """Read live, for participant, control_room, settlement, admin.

        One event against target, from its start.
        """
        return self._sender.call(
            Call("GET", "/dispatch/v1/events/{}/live", models.LiveDelivery, (event,))
        )

    def list_alerts(
        self,
        *,
        only_open: bool | None = None,
        zone: str | None = None,
        unit: str | None = None,
        kind: Literal["silent", "unacknowledged", "under_delivering", "unavailable", "no_response"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Alert]:
        """List alerts, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/alerts",
                Page[models.Alert],
                query={
                    "only_open": only_open,
                    "zone": zone,
                    "unit": unit,
                    "kind": kind,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_alerts(
        self,
        *,
        only_open: bool | None = None,
        zone: str | None = None,
        unit: str | None = None,
        kind: Literal["silent", "unacknowledged", "under_delivering", "unavailable", "no_response"]
        | str
        | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.Alert]:
        """Every item of `list_alerts`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/alerts",
                Page[models.Alert],
                query={
                    "only_open": only_open,
                    "zone": zone,
                    "unit": unit,
                    "kind": kind,
                    "reverse": reverse,
                },
            ),
        )

    def mark_alert_seen(self, number: int, *, idempotency_key: str | None = None) -> models.Alert:
        """Mark alert seen, for control_room.

        Records who has it in hand. It clears by itself when its cause does.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/alerts/{}/seen",
                models.Alert,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def poll(
        self, *, after: int | None = None, limit: int | None = None, participant: str | None = None
    ) -> models.Feed:
        """Poll, for participant, control_room, settlement, admin, network_management.

        All that a webhook would bring, in order, for a system that would rather ask.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/notifications",
                models.Feed,
                query={"after": after, "limit": limit, "participant": participant},
            )
        )

    def add_webhook(
        self, body: Mapping[str, object] | models.NewWebhook, *, idempotency_key: str | None = None
    ) -> models.WebhookWithSecret:
        """Add webhook, for participant, admin, network_management."""
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/webhooks",
                models.WebhookWithSecret,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_webhooks(
        self,
        *,
        participant: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Webhook]:
        """List webhooks, for participant, control_room, settlement, admin, network_management."""
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/webhooks",
                Page[models.Webhook],
                query={
                    "participant": participant,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_webhooks(
        self, *, participant: str | None = None, reverse: bool | None = None
    ) -> Iterator[models.Webhook]:
        """Every item of `list_webhooks`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/webhooks",
                Page[models.Webhook],
                query={"participant": participant, "reverse": reverse},
            ),
        )

    def remove_webhook(self, webhook: UUID, *, idempotency_key: str | None = None) -> None:
        """Remove webhook, for participant, admin, network_management."""
        self._sender.call(
            Call(
                "DELETE",
                "/dispatch/v1/webhooks/{}",
                None,
                (webhook,),
                idempotency_key=idempotency_key,
            )
        )

    def replace_secret(
        self, webhook: UUID, *, idempotency_key: str | None = None
    ) -> models.WebhookWithSecret:
        """Replace secret, for participant, admin, network_management."""
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/webhooks/{}/secret",
                models.WebhookWithSecret,
                (webhook,),
                idempotency_key=idempotency_key,
            )
        )

    def set_concurrency(
        self,
        webhook: UUID,
        body: Mapping[str, object] | models.Concurrency,
        *,
        idempotency_key: str | None = None,
    ) -> models.Webhook:
        """Set concurrency, for participant, admin, network_management."""
        return self._sender.call(
            Call(
                "PUT",
                "/dispatch/v1/webhooks/{}/concurrency",
                models.Webhook,
                (webhook,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def send_test_dispatch(
        self,
        webhook: UUID,
        body: Mapping[str, object] | models.TrialDispatch,
        *,
        idempotency_key: str | None = None,
    ) -> models.Event:
        """Send test dispatch, for participant, admin.

        Sends a start and a stop marked `'test': true`. No event is made, and nothing is paid.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/webhooks/{}/test-dispatch",
                models.Event,
                (webhook,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_deliveries(
        self,
        webhook: UUID,
        *,
        state: Literal["pending", "delivered", "failed", "stale"] | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Delivery]:
        """List deliveries, for participant, control_room, settlement, admin, network_management."""
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/webhooks/{}/deliveries",
                Page[models.Delivery],
                (webhook,),
                query={"state": state, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_deliveries(
        self,
        webhook: UUID,
        *,
        state: Literal["pending", "delivered", "failed", "stale"] | str | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.Delivery]:
        """Every item of `list_deliveries`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/webhooks/{}/deliveries",
                Page[models.Delivery],
                (webhook,),
                query={"state": state, "reverse": reverse},
            ),
        )

    def redeliver(self, number: int, *, idempotency_key: str | None = None) -> models.Delivery:
        """Redeliver, for participant, admin, network_management.

        Sends it again or, if it is still waiting, tries its endpoint at once.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/deliveries/{}/redeliver",
                models.Delivery,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return self._sender.call(Call("GET", "/dispatch/v1/clock", models.ClockReading))

    def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/sandbox/clock",
                models.CaughtUp,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_dead_letters(
        self,
        *,
        deferred: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.DeadLetter]:
        """List dead letters, for admin.

        With `deferred`, lists instead the messages that wait for a newer release.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_dead_letters(
        self, *, deferred: bool | None = None, reverse: bool | None = None
    ) -> Iterator[models.DeadLetter]:
        """Every item of `list_dead_letters`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "reverse": reverse},
            ),
        )

    def replay_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Replay dead letter, for admin.

        Handles the message again. If that fails, it stays where it is.
        """
        self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/dead-letters/{}/replay",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def discard_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard dead letter, for admin."""
        self._sender.call(
            Call(
                "DELETE",
                "/dispatch/v1/dead-letters/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def republish(
        self,
        body: Mapping[str, object] | models.Republishing,
        *,
        idempotency_key: str | None = None,
    ) -> models.Republished:
        """Republish, for admin.

        Sends kept messages again, to refill a broker that lost them.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/outbox/republish",
                models.Republished,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_refused_messages(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.RefusedMessage]:
        """List refused messages, for admin.

        Lists the messages that this service could not send, because the bus refused them.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_refused_messages(
        self, *, reverse: bool | None = None
    ) -> Iterator[models.RefusedMessage]:
        """Every item of `list_refused_messages`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"reverse": reverse},
            ),
        )

    def resend_refused_messages(
        self, *, topic: str | None = None, idempotency_key: str | None = None
    ) -> models.Republished:
        """Resend refused messages, for admin.

        Queues them to be sent again. Any that is refused again comes back, with a new ID.
        """
        return self._sender.call(
            Call(
                "POST",
                "/dispatch/v1/refused-messages/resend",
                models.Republished,
                query={"topic": topic},
                idempotency_key=idempotency_key,
            )
        )

    def discard_refused_message(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard refused message, for admin."""
        self._sender.call(
            Call(
                "DELETE",
                "/dispatch/v1/refused-messages/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def list_message_losses(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.MessageLoss]:
        """List message losses, for admin.

        Lists the topics of which the bus deleted messages before this service had read them.
        """
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/message-losses",
                Page[models.MessageLoss],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_message_losses(self, *, reverse: bool | None = None) -> Iterator[models.MessageLoss]:
        """Every item of `list_message_losses`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        self._sender.call(
            Call("DELETE", "/dispatch/v1/message-losses", None, idempotency_key=idempotency_key)
        )

    def read_audit_log(
        self,
        *,
        actor: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.AuditEntry]:
        """Read audit log, for admin."""
        return self._sender.call(
            Call(
                "GET",
                "/dispatch/v1/audit-log",
                Page[models.AuditEntry],
                query={
                    "actor": actor,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_read_audit_log(
        self,
        *,
        actor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.AuditEntry]:
        """Every item of `read_audit_log`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/dispatch/v1/audit-log",
                Page[models.AuditEntry],
                query={"actor": actor, "reverse": reverse, "start": start, "end": end},
            ),
        )

    def read_progress(self) -> models.Progress:
        """Read progress, for control_room, settlement, admin.

        What is left of the weekly lock, an import, the month's statements or any other long
        work.

        Each figure falls to 0 as the work is done, whichever replica does it.
        """
        return self._sender.call(Call("GET", "/dispatch/v1/progress", models.Progress))

    def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return self._sender.call(Call("GET", "/dispatch/healthz", models.Health))

    def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return self._sender.call(Call("GET", "/dispatch/readyz", models.Health))

    def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return self._sender.call(Call("GET", "/dispatch/metrics", bytes))
