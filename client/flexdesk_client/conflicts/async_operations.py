# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk conflicts."""

from collections.abc import AsyncIterator, Mapping
from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import AsyncSender, Call, async_every_item
from flexdesk_client.conflicts import models


class AsyncOperations:
    """INT-009 files, and the conflicts and synergies with the ESO's services."""

    def __init__(self, sender: AsyncSender) -> None:
        self._sender = sender

    async def upload_eso_file(
        self,
        body: bytes,
        *,
        name: str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Receipt:
        """Upload eso file, for control_room, eso.

        Takes the ESO's INT-009 or amend file, as CSV, xlsx or JSON: all of it, or none.

        `name`: What to call it in an error.

        `dates`: Where the file leaves the order of day and month open.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/files",
                models.Receipt,
                query={"name": name, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_files(
        self,
        *,
        sender: Literal["dso", "eso"] | str | None = None,
        kind: Literal["services", "amend", "refused"] | str | None = None,
        transaction_id: int | None = None,
        after: int | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.FileRecord]:
        """List files, for control_room, settlement, admin, eso.

        `after`: The last number seen.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/files",
                Page[models.FileRecord],
                query={
                    "sender": sender,
                    "kind": kind,
                    "transaction_id": transaction_id,
                    "after": after,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_files(
        self,
        *,
        sender: Literal["dso", "eso"] | str | None = None,
        kind: Literal["services", "amend", "refused"] | str | None = None,
        transaction_id: int | None = None,
        after: int | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.FileRecord]:
        """Every item of `list_files`, page after page.

        `after`: The last number seen.
        """
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/files",
                Page[models.FileRecord],
                query={
                    "sender": sender,
                    "kind": kind,
                    "transaction_id": transaction_id,
                    "after": after,
                    "reverse": reverse,
                },
            ),
        )

    async def download_file(
        self, number: int, *, form: Literal["csv", "json"] | str | None = None
    ) -> bytes:
        """Download file, for control_room, settlement, admin, eso.

        The ESO's file exactly as it came, or ours in either form.
        """
        return await self._sender.call(
            Call("GET", "/conflicts/v1/files/{}", bytes, (number,), query={"form": form})
        )

    async def issue_whole_schedule(
        self, body: Mapping[str, object] | models.HalfHours, *, idempotency_key: str | None = None
    ) -> list[models.FileRecord]:
        """Issue whole schedule, for control_room, eso.

        Sends all the DSO's services in a period afresh. Other files hold only what has
        changed.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/schedules",
                list[models.FileRecord],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_file_schema(
        self,
        kind: Literal["services", "amend"] | str,
        *,
        form: Literal["csv", "json"] | str | None = None,
    ) -> dict[str, Any]:
        """Read file schema, for anyone.

        JSON Schema for the JSON form, or a Frictionless Table Schema for the CSV.
        """
        return await self._sender.call(
            Call("GET", "/conflicts/v1/schemas/{}", dict[str, Any], (kind,), query={"form": form})
        )

    async def list_findings(
        self,
        *,
        kind: Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"]
        | str
        | None = None,
        type: int | None = None,
        state: Literal["reported", "waiting", "resolved", "cleared"] | str | None = None,
        alert: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.FindingRecord]:
        """List findings, for control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/findings",
                Page[models.FindingRecord],
                query={
                    "kind": kind,
                    "type": type,
                    "state": state,
                    "alert": alert,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_findings(
        self,
        *,
        kind: Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"]
        | str
        | None = None,
        type: int | None = None,
        state: Literal["reported", "waiting", "resolved", "cleared"] | str | None = None,
        alert: bool | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.FindingRecord]:
        """Every item of `list_findings`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/findings",
                Page[models.FindingRecord],
                query={
                    "kind": kind,
                    "type": type,
                    "state": state,
                    "alert": alert,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    async def read_finding(self, finding: UUID) -> models.FindingRecord:
        """Read finding, for control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/conflicts/v1/findings/{}", models.FindingRecord, (finding,))
        )

    async def decide_conflict(
        self,
        finding: UUID,
        body: Mapping[str, object] | models.Decision,
        *,
        idempotency_key: str | None = None,
    ) -> models.FindingRecord:
        """Decide conflict, for control_room.

        Confirms or overrules a conflict that is waiting, or settles one that was only
        reported.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/findings/{}/decision",
                models.FindingRecord,
                (finding,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def acknowledge_finding(
        self, finding: UUID, *, idempotency_key: str | None = None
    ) -> models.FindingRecord:
        """Acknowledge finding, for control_room.

        Takes its alert down, and decides nothing.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/findings/{}/acknowledgement",
                models.FindingRecord,
                (finding,),
                idempotency_key=idempotency_key,
            )
        )

    async def add_note(
        self,
        finding: UUID,
        body: Mapping[str, object] | models.NewNote,
        *,
        idempotency_key: str | None = None,
    ) -> models.FindingRecord:
        """Add note, for control_room, settlement, admin.

        For a dispute, which is handled outside the platform.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/findings/{}/notes",
                models.FindingRecord,
                (finding,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def find_clashes(
        self, body: Mapping[str, object] | models.Proposal, *, idempotency_key: str | None = None
    ) -> list[models.Clash]:
        """Find clashes, for control_room.

        What these windows would clash with, if they were accepted. It changes nothing.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/clashes",
                list[models.Clash],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_report(
        self, *, start: datetime | None = None, end: datetime | None = None
    ) -> models.Report:
        """Read report, for control_room, settlement, admin.

        How many findings there were of each kind, type and outcome, and for how long.
        """
        return await self._sender.call(
            Call("GET", "/conflicts/v1/report", models.Report, query={"start": start, "end": end})
        )

    async def export_report(
        self, *, start: datetime | None = None, end: datetime | None = None
    ) -> bytes:
        """Export report, for control_room, settlement, admin.

        A row for each finding, with its prices and evidence.
        """
        return await self._sender.call(
            Call("GET", "/conflicts/v1/report.csv", bytes, query={"start": start, "end": end})
        )

    async def read_network(self) -> models.NetworkSummary:
        """Read network, for control_room, settlement, admin."""
        return await self._sender.call(Call("GET", "/conflicts/v1/network", models.NetworkSummary))

    async def import_network_file(
        self,
        part: Literal["hierarchy", "model", "buses", "base-load", "double-faults"] | str,
        body: bytes,
        *,
        name: str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        reactive_limits: bool | None = None,
        idempotency_key: str | None = None,
    ) -> models.NetworkSummary:
        """Import network file, for admin.

        Replaces the hierarchy, the model, the map from locations to buses, the base load, or
        the double faults.

        `name`: What to call it in an error.

        `dates`: Where the file leaves the order of day and month open.

        `reactive_limits`: For a model: whether generators are held within their reactive
        limits.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/conflicts/v1/network/{}",
                models.NetworkSummary,
                (part,),
                query={
                    "name": name,
                    "dates": dates,
                    "decimal": decimal,
                    "reactive_limits": reactive_limits,
                },
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def download_network_file(
        self, part: Literal["hierarchy", "model", "buses", "base-load", "double-faults"] | str
    ) -> bytes:
        """Download network file, for control_room, settlement, admin.

        As it was imported.
        """
        return await self._sender.call(Call("GET", "/conflicts/v1/network/{}", bytes, (part,)))

    async def remove_network_file(
        self,
        part: Literal["hierarchy", "model", "buses", "base-load", "double-faults"] | str,
        *,
        idempotency_key: str | None = None,
    ) -> models.NetworkSummary:
        """Remove network file, for admin."""
        return await self._sender.call(
            Call(
                "DELETE",
                "/conflicts/v1/network/{}",
                models.NetworkSummary,
                (part,),
                idempotency_key=idempotency_key,
            )
        )

    async def list_locations(
        self,
        *,
        containing: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Location]:
        """List locations, for control_room, settlement, admin, eso.

        The shared hierarchy, by name.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/locations",
                Page[models.Location],
                query={
                    "containing": containing,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_locations(
        self, *, containing: str | None = None, reverse: bool | None = None
    ) -> AsyncIterator[models.Location]:
        """Every item of `list_locations`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/locations",
                Page[models.Location],
                query={"containing": containing, "reverse": reverse},
            ),
        )

    async def study_network(
        self, *, at: datetime | None = None, faults: bool | None = None
    ) -> models.Survey:
        """Study network, for control_room, settlement, admin.

        Loadings and voltages against their limits, with the base load and outages of that
        time and with no services. Left out, `at` is now. With `faults`, each fault is studied
        too.
        """
        return await self._sender.call(
            Call("GET", "/conflicts/v1/study", models.Survey, query={"at": at, "faults": faults})
        )

    async def add_outage(
        self, body: Mapping[str, object] | models.NewOutage, *, idempotency_key: str | None = None
    ) -> models.Outage:
        """Add outage, for control_room.

        Takes a circuit, transformer or busbar out of every study and sensitivity for that
        time.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/outages",
                models.Outage,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_outages(
        self,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Outage]:
        """List outages, for control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/outages",
                Page[models.Outage],
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_outages(
        self,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.Outage]:
        """Every item of `list_outages`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/outages",
                Page[models.Outage],
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def end_outage(self, outage: UUID, *, idempotency_key: str | None = None) -> None:
        """End outage, for control_room.

        One that has started ends now, and one that has not is removed.
        """
        await self._sender.call(
            Call(
                "DELETE",
                "/conflicts/v1/outages/{}",
                None,
                (outage,),
                idempotency_key=idempotency_key,
            )
        )

    async def read_rules(self) -> models.Rules:
        """Read rules, for control_room, settlement, admin."""
        return await self._sender.call(Call("GET", "/conflicts/v1/rules", models.Rules))

    async def set_rules(
        self, body: Mapping[str, object] | models.RulesInput, *, idempotency_key: str | None = None
    ) -> models.Rules:
        """Set rules, for admin.

        Replaces them all. What has been resolved stays so, and the rest is checked again.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/conflicts/v1/rules",
                models.Rules,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def give_margin_notice(
        self,
        body: Mapping[str, object] | models.NewMarginNotice,
        *,
        idempotency_key: str | None = None,
    ) -> models.MarginNotice:
        """Give margin notice, for control_room, eso.

        Every half hour that it touches is treated as if the ESO's rows said `EMN`.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/margin-notices",
                models.MarginNotice,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_margin_notices(
        self,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.MarginNotice]:
        """List margin notices, for control_room, settlement, admin, eso."""
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/margin-notices",
                Page[models.MarginNotice],
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_margin_notices(
        self,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.MarginNotice]:
        """Every item of `list_margin_notices`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/margin-notices",
                Page[models.MarginNotice],
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def cancel_margin_notice(
        self, notice: UUID, *, idempotency_key: str | None = None
    ) -> models.MarginNotice:
        """Cancel margin notice, for control_room, eso.

        What was decided under it stays decided.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/margin-notices/{}/cancellation",
                models.MarginNotice,
                (notice,),
                idempotency_key=idempotency_key,
            )
        )

    async def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return await self._sender.call(Call("GET", "/conflicts/v1/clock", models.ClockReading))

    async def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/sandbox/clock",
                models.CaughtUp,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_dead_letters(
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
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_dead_letters(
        self, *, deferred: bool | None = None, reverse: bool | None = None
    ) -> AsyncIterator[models.DeadLetter]:
        """Every item of `list_dead_letters`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "reverse": reverse},
            ),
        )

    async def replay_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Replay dead letter, for admin.

        Handles the message again. If that fails, it stays where it is.
        """
        await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/dead-letters/{}/replay",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def discard_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard dead letter, for admin."""
        await self._sender.call(
            Call(
                "DELETE",
                "/conflicts/v1/dead-letters/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def republish(
        self,
        body: Mapping[str, object] | models.Republishing,
        *,
        idempotency_key: str | None = None,
    ) -> models.Republished:
        """Republish, for admin.

        Sends kept messages again, to refill a broker that lost them.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/outbox/republish",
                models.Republished,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_refused_messages(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.RefusedMessage]:
        """List refused messages, for admin.

        Lists the messages that this service could not send, because the bus refused them.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_refused_messages(
        self, *, reverse: bool | None = None
    ) -> AsyncIterator[models.RefusedMessage]:
        """Every item of `list_refused_messages`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"reverse": reverse},
            ),
        )

    async def resend_refused_messages(
        self, *, topic: str | None = None, idempotency_key: str | None = None
    ) -> models.Republished:
        """Resend refused messages, for admin.

        Queues them to be sent again. Any that is refused again comes back, with a new ID.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/conflicts/v1/refused-messages/resend",
                models.Republished,
                query={"topic": topic},
                idempotency_key=idempotency_key,
            )
        )

    async def discard_refused_message(
        self, number: int, *, idempotency_key: str | None = None
    ) -> None:
        """Discard refused message, for admin."""
        await self._sender.call(
            Call(
                "DELETE",
                "/conflicts/v1/refused-messages/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def list_message_losses(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.MessageLoss]:
        """List message losses, for admin.

        Lists the topics of which the bus deleted messages before this service had read them.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/message-losses",
                Page[models.MessageLoss],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_message_losses(
        self, *, reverse: bool | None = None
    ) -> AsyncIterator[models.MessageLoss]:
        """Every item of `list_message_losses`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    async def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        await self._sender.call(
            Call("DELETE", "/conflicts/v1/message-losses", None, idempotency_key=idempotency_key)
        )

    async def read_audit_log(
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
        return await self._sender.call(
            Call(
                "GET",
                "/conflicts/v1/audit-log",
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
    ) -> AsyncIterator[models.AuditEntry]:
        """Every item of `read_audit_log`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/conflicts/v1/audit-log",
                Page[models.AuditEntry],
                query={"actor": actor, "reverse": reverse, "start": start, "end": end},
            ),
        )

    async def read_progress(self) -> models.Progress:
        """Read progress, for control_room, settlement, admin.

        What is left of the weekly lock, an import, the month's statements or any other long
        work.

        Each figure falls to 0 as the work is done, whichever replica does it.
        """
        return await self._sender.call(Call("GET", "/conflicts/v1/progress", models.Progress))

    async def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return await self._sender.call(Call("GET", "/conflicts/healthz", models.Health))

    async def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return await self._sender.call(Call("GET", "/conflicts/readyz", models.Health))

    async def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return await self._sender.call(Call("GET", "/conflicts/metrics", bytes))
