# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk settlement."""

from collections.abc import AsyncIterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import AsyncSender, Call, async_every_item
from flexdesk_client.settlement import models


class AsyncOperations:
    """Payments, reports, statements, disputes and invoices."""

    def __init__(self, sender: AsyncSender) -> None:
        self._sender = sender

    async def list_reports(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.ReportSummary]:
        """List reports, for participant, control_room, settlement, admin.

        The latest revision for each event that has closed.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/reports",
                Page[models.ReportSummary],
                query={
                    "participant": participant,
                    "unit": unit,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_reports(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.ReportSummary]:
        """Every item of `list_reports`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/reports",
                Page[models.ReportSummary],
                query={
                    "participant": participant,
                    "unit": unit,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    async def list_report_revisions(self, event: UUID) -> list[models.ReportSummary]:
        """List report revisions, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/reports/{}/revisions", list[models.ReportSummary], (event,))
        )

    async def read_performance_report_as_file(
        self, event: UUID, *, format: Literal["csv", "pdf"], revision: int | None = None
    ) -> bytes:
        """Read performance report, for participant, control_room, settlement, admin.

        Delivery against target, minute by minute, with no money.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/reports/{}/performance",
                bytes,
                (event,),
                query={"format": format, "revision": revision},
            )
        )

    async def read_performance_report(
        self, event: UUID, *, revision: int | None = None
    ) -> models.PerformanceReport:
        """Read performance report, for participant, control_room, settlement, admin.

        Delivery against target, minute by minute, with no money.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/reports/{}/performance",
                models.PerformanceReport,
                (event,),
                query={"revision": revision},
            )
        )

    async def read_earnings_report_as_file(
        self, event: UUID, *, format: Literal["csv", "pdf"], revision: int | None = None
    ) -> bytes:
        """Read earnings report, for participant, control_room, settlement, admin.

        What each minute earned, and the event's payment.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/reports/{}/earnings",
                bytes,
                (event,),
                query={"format": format, "revision": revision},
            )
        )

    async def read_earnings_report(
        self, event: UUID, *, revision: int | None = None
    ) -> models.EarningsReport:
        """Read earnings report, for participant, control_room, settlement, admin.

        What each minute earned, and the event's payment.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/reports/{}/earnings",
                models.EarningsReport,
                (event,),
                query={"revision": revision},
            )
        )

    async def list_statements(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        state: Literal["issued", "disputed", "approved", "invoiced", "settled", "superseded"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.StatementSummary]:
        """List statements, for participant, control_room, settlement, admin.

        The latest revision of each.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements",
                Page[models.StatementSummary],
                query={
                    "participant": participant,
                    "month": month,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_statements(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        state: Literal["issued", "disputed", "approved", "invoiced", "settled", "superseded"]
        | str
        | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.StatementSummary]:
        """Every item of `list_statements`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/statements",
                Page[models.StatementSummary],
                query={
                    "participant": participant,
                    "month": month,
                    "state": state,
                    "reverse": reverse,
                },
            ),
        )

    async def list_pending_statements(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Pending]:
        """List pending statements, for participant, control_room, settlement, admin.

        Those still to be made, with when they are due or what they wait for.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/pending-statements",
                Page[models.Pending],
                query={
                    "participant": participant,
                    "month": month,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_pending_statements(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.Pending]:
        """Every item of `list_pending_statements`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/pending-statements",
                Page[models.Pending],
                query={"participant": participant, "month": month, "reverse": reverse},
            ),
        )

    async def read_statement_as_file(
        self,
        participant: str,
        month: str,
        *,
        format: Literal["csv", "pdf"],
        revision: int | None = None,
    ) -> bytes:
        """Read statement, for participant, control_room, settlement, admin.

        The latest revision, unless one is named.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}",
                bytes,
                (participant, month),
                query={"format": format, "revision": revision},
            )
        )

    async def read_statement(
        self, participant: str, month: str, *, revision: int | None = None
    ) -> models.Statement:
        """Read statement, for participant, control_room, settlement, admin.

        The latest revision, unless one is named.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}",
                models.Statement,
                (participant, month),
                query={"revision": revision},
            )
        )

    async def explain_line_as_file(
        self,
        participant: str,
        month: str,
        line: int,
        *,
        format: Literal["csv", "pdf"],
        revision: int | None = None,
    ) -> bytes:
        """Explain line, for participant, control_room, settlement, admin.

        Every penny of a line: each minute of its events, and each half hour of its windows.

        `line`: Its place on the statement, from 1.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/lines/{}",
                bytes,
                (participant, month, line),
                query={"format": format, "revision": revision},
            )
        )

    async def explain_line(
        self, participant: str, month: str, line: int, *, revision: int | None = None
    ) -> models.Explanation:
        """Explain line, for participant, control_room, settlement, admin.

        Every penny of a line: each minute of its events, and each half hour of its windows.

        `line`: Its place on the statement, from 1.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/lines/{}",
                models.Explanation,
                (participant, month, line),
                query={"revision": revision},
            )
        )

    async def list_revisions(self, participant: str, month: str) -> list[models.StatementSummary]:
        """List revisions, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/revisions",
                list[models.StatementSummary],
                (participant, month),
            )
        )

    async def read_draft(self, participant: str, month: str) -> models.Draft:
        """Read draft, for participant, control_room, settlement, admin.

        The month as it stands now. Accepted windows that lie ahead count as if they were
        kept.
        """
        return await self._sender.call(
            Call("GET", "/settlement/v1/statements/{}/{}/draft", models.Draft, (participant, month))
        )

    async def adjust_statement(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.NewAdjustment,
        *,
        idempotency_key: str | None = None,
    ) -> models.Adjustment:
        """Adjust statement, for settlement.

        Adds a sum that no data can give. It comes out in the month's next revision.

        Over the tariff's threshold, it first waits for a second member of staff.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/adjustments",
                models.Adjustment,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_adjustments(self, participant: str, month: str) -> list[models.Adjustment]:
        """List adjustments, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/adjustments",
                list[models.Adjustment],
                (participant, month),
            )
        )

    async def export_statement(
        self, participant: str, month: str, *, revision: int | None = None
    ) -> bytes:
        """Export statement, for participant, control_room, settlement, admin.

        A zipped folder from which `flexdesk settle` works the same statement out again.

        `revision`: Left out, the latest.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/export",
                bytes,
                (participant, month),
                query={"revision": revision},
            )
        )

    async def approve_statement(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.OfRevision,
        *,
        idempotency_key: str | None = None,
    ) -> models.StatementSummary:
        """Approve statement, for participant.

        Withdraws any open dispute. Under self-billing, the invoice is made at once.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/approval",
                models.StatementSummary,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def dispute_line(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.NewDispute,
        *,
        idempotency_key: str | None = None,
    ) -> models.Dispute:
        """Dispute line, for participant.

        Silence does not approve a statement while it has an open dispute.

        One that repeats a rejected dispute is recorded as `escalated`, and billing goes on.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/disputes",
                models.Dispute,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_disputes(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        state: Literal["open", "upheld", "rejected", "withdrawn", "escalated"] | str | None = None,
        overdue: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Dispute]:
        """List disputes, for participant, control_room, settlement, admin.

        With `overdue`, only those that are open past their `answer_by`.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/disputes",
                Page[models.Dispute],
                query={
                    "participant": participant,
                    "month": month,
                    "state": state,
                    "overdue": overdue,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_disputes(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        state: Literal["open", "upheld", "rejected", "withdrawn", "escalated"] | str | None = None,
        overdue: bool | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.Dispute]:
        """Every item of `list_disputes`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/disputes",
                Page[models.Dispute],
                query={
                    "participant": participant,
                    "month": month,
                    "state": state,
                    "overdue": overdue,
                    "reverse": reverse,
                },
            ),
        )

    async def read_dispute(self, dispute: UUID) -> models.Dispute:
        """Read dispute, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/disputes/{}", models.Dispute, (dispute,))
        )

    async def answer_dispute(
        self,
        dispute: UUID,
        body: Mapping[str, object] | models.Answer,
        *,
        idempotency_key: str | None = None,
    ) -> models.Dispute:
        """Answer dispute, for settlement.

        To uphold one, first correct the data, or give an adjustment here.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/disputes/{}/answer",
                models.Dispute,
                (dispute,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def withdraw_dispute(
        self, dispute: UUID, *, idempotency_key: str | None = None
    ) -> models.Dispute:
        """Withdraw dispute, for participant."""
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/disputes/{}/withdrawal",
                models.Dispute,
                (dispute,),
                idempotency_key=idempotency_key,
            )
        )

    async def list_invoices(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        standing: Literal["outstanding", "overdue", "paid", "not_batched"] | str | None = None,
        batch: int | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.InvoiceSummary]:
        """List invoices, for participant, settlement, admin.

        Invoices and credit notes, with what is outstanding on each.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/invoices",
                Page[models.InvoiceSummary],
                query={
                    "participant": participant,
                    "month": month,
                    "standing": standing,
                    "batch": batch,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_invoices(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        standing: Literal["outstanding", "overdue", "paid", "not_batched"] | str | None = None,
        batch: int | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.InvoiceSummary]:
        """Every item of `list_invoices`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/invoices",
                Page[models.InvoiceSummary],
                query={
                    "participant": participant,
                    "month": month,
                    "standing": standing,
                    "batch": batch,
                    "reverse": reverse,
                },
            ),
        )

    async def read_invoice_as_file(self, invoice: int, *, format: Literal["csv", "pdf"]) -> bytes:
        """Read invoice, for participant, settlement, admin.

        As it was issued. Its account shows what has been paid since.
        """
        return await self._sender.call(
            Call("GET", "/settlement/v1/invoices/{}", bytes, (invoice,), query={"format": format})
        )

    async def read_invoice(self, invoice: int) -> models.Invoice:
        """Read invoice, for participant, settlement, admin.

        As it was issued. Its account shows what has been paid since.
        """
        return await self._sender.call(
            Call("GET", "/settlement/v1/invoices/{}", models.Invoice, (invoice,))
        )

    async def submit_invoice(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.Submission,
        *,
        idempotency_key: str | None = None,
    ) -> models.InvoiceSummary:
        """Submit invoice, for participant.

        For a participant that invoices for itself, once the statement is approved.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/invoice",
                models.InvoiceSummary,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_operator(self) -> models.Operator:
        """Read operator, for participant, settlement, admin."""
        return await self._sender.call(Call("GET", "/settlement/v1/operator", models.Operator))

    async def set_operator(
        self, body: Mapping[str, object] | models.Operator, *, idempotency_key: str | None = None
    ) -> models.Operator:
        """Set operator, for admin.

        The operator as new invoices name it. None is made until this is set.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/settlement/v1/operator",
                models.Operator,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_billing_method(self, participant: str) -> models.BillingMethod:
        """Read billing method, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/participants/{}/billing-method",
                models.BillingMethod,
                (participant,),
            )
        )

    async def set_billing_method(
        self,
        participant: str,
        body: Mapping[str, object] | models.BillingMethod,
        *,
        idempotency_key: str | None = None,
    ) -> models.BillingMethod:
        """Set billing method, for settlement.

        It is self-billing until this says otherwise.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/settlement/v1/participants/{}/billing-method",
                models.BillingMethod,
                (participant,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_self_billing_agreement(self, participant: str) -> models.Agreement:
        """Read self billing agreement, for participant, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/participants/{}/self-billing-agreement",
                models.Agreement,
                (participant,),
            )
        )

    async def record_self_billing_agreement(
        self,
        participant: str,
        body: Mapping[str, object] | models.Agreement,
        *,
        idempotency_key: str | None = None,
    ) -> models.Agreement:
        """Record self billing agreement, for settlement.

        Without one, self-billing goes on, and the queue and each batch warn of it.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/settlement/v1/participants/{}/self-billing-agreement",
                models.Agreement,
                (participant,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_account(self, invoice: int, *, up_to: date | None = None) -> models.Account:
        """Read account, for participant, settlement, admin.

        Its payments and set-offs, and its late interest up to a day (today, if left out).
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/invoices/{}/account",
                models.Account,
                (invoice,),
                query={"up_to": up_to},
            )
        )

    async def record_payment(
        self,
        invoice: int,
        body: Mapping[str, object] | models.Payment,
        *,
        idempotency_key: str | None = None,
    ) -> models.Account:
        """Record payment, for settlement.

        One that the operator made or received, as the invoice has it. It may be a part.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/invoices/{}/payments",
                models.Account,
                (invoice,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def reverse_entry(
        self,
        invoice: int,
        entry: int,
        body: Mapping[str, object] | models.Reversal,
        *,
        idempotency_key: str | None = None,
    ) -> models.Account:
        """Reverse entry, for settlement.

        For a payment or a set-off that was recorded wrongly, or that the bank sent back.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/invoices/{}/entries/{}/reversal",
                models.Account,
                (invoice, entry),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def set_off(
        self, body: Mapping[str, object] | models.SetOff, *, idempotency_key: str | None = None
    ) -> list[models.Account]:
        """Set off, for settlement.

        Sets what a participant owes off against what it is owed.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/set-offs",
                list[models.Account],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def make_batch(
        self, body: Mapping[str, object] | models.NewBatch, *, idempotency_key: str | None = None
    ) -> models.Batch:
        """Make batch, for settlement.

        Gathers every invoice and credit note that may go to accounts, with any late interest.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/batches",
                models.Batch,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_batches(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.BatchSummary]:
        """List batches, for settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/batches",
                Page[models.BatchSummary],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_batches(self, *, reverse: bool | None = None) -> AsyncIterator[models.BatchSummary]:
        """Every item of `list_batches`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/batches",
                Page[models.BatchSummary],
                query={"reverse": reverse},
            ),
        )

    async def read_batch_schedule(self) -> models.Schedule:
        """Read batch schedule, for settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/batch-schedule", models.Schedule)
        )

    async def set_batch_schedule(
        self, body: Mapping[str, object] | models.NewSchedule, *, idempotency_key: str | None = None
    ) -> models.Schedule:
        """Set batch schedule, for settlement.

        Has a batch made on these days of every week, whenever there is something to send.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/settlement/v1/batch-schedule",
                models.Schedule,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def end_batch_schedule(self, *, idempotency_key: str | None = None) -> None:
        """End batch schedule, for settlement."""
        await self._sender.call(
            Call("DELETE", "/settlement/v1/batch-schedule", None, idempotency_key=idempotency_key)
        )

    async def read_batch_as_file(self, batch: int, *, format: Literal["csv"]) -> bytes:
        """Read batch, for settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/batches/{}", bytes, (batch,), query={"format": format})
        )

    async def read_batch(self, batch: int) -> models.Batch:
        """Read batch, for settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/batches/{}", models.Batch, (batch,))
        )

    async def set_base_rate(
        self,
        day: date,
        body: Mapping[str, object] | models.Rate,
        *,
        idempotency_key: str | None = None,
    ) -> models.BaseRate:
        """Set base rate, for settlement.

        The Bank of England's base rate from that day. To give a day again corrects it.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/settlement/v1/base-rates/{}",
                models.BaseRate,
                (day,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_base_rates(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.BaseRate]:
        """List base rates, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/base-rates",
                Page[models.BaseRate],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_base_rates(self, *, reverse: bool | None = None) -> AsyncIterator[models.BaseRate]:
        """Every item of `list_base_rates`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/base-rates",
                Page[models.BaseRate],
                query={"reverse": reverse},
            ),
        )

    async def list_eso_bills(
        self,
        *,
        month: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.EsoBillHeading]:
        """List eso bills, for eso, settlement, admin.

        What the ESO has been billed for the curtailment that it bought, as it was delivered.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/eso-bills",
                Page[models.EsoBillHeading],
                query={"month": month, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_eso_bills(
        self, *, month: str | None = None, reverse: bool | None = None
    ) -> AsyncIterator[models.EsoBillHeading]:
        """Every item of `list_eso_bills`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/eso-bills",
                Page[models.EsoBillHeading],
                query={"month": month, "reverse": reverse},
            ),
        )

    async def read_eso_bill_as_file(self, number: int, *, format: Literal["csv", "pdf"]) -> bytes:
        """Read eso bill, for eso, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/eso-bills/{}", bytes, (number,), query={"format": format})
        )

    async def read_eso_bill(self, number: int) -> models.EsoBill:
        """Read eso bill, for eso, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/eso-bills/{}", models.EsoBill, (number,))
        )

    async def list_performance(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        month: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Assessment]:
        """List performance, for participant, control_room, settlement, admin.

        Each unit's deductions and unavailability by month, so that a failure is seen coming.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/performance",
                Page[models.Assessment],
                query={
                    "participant": participant,
                    "unit": unit,
                    "month": month,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_performance(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        month: str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.Assessment]:
        """Every item of `list_performance`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/performance",
                Page[models.Assessment],
                query={
                    "participant": participant,
                    "unit": unit,
                    "month": month,
                    "reverse": reverse,
                },
            ),
        )

    async def list_service_failures(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        state: Literal[
            "flagged", "cleared", "notice_served", "plan", "lower_capacity", "termination", "closed"
        ]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.ServiceFailure]:
        """List service failures, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/service-failures",
                Page[models.ServiceFailure],
                query={
                    "participant": participant,
                    "unit": unit,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_service_failures(
        self,
        *,
        participant: str | None = None,
        unit: str | None = None,
        state: Literal[
            "flagged", "cleared", "notice_served", "plan", "lower_capacity", "termination", "closed"
        ]
        | str
        | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.ServiceFailure]:
        """Every item of `list_service_failures`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/service-failures",
                Page[models.ServiceFailure],
                query={
                    "participant": participant,
                    "unit": unit,
                    "state": state,
                    "reverse": reverse,
                },
            ),
        )

    async def read_service_failure(self, unit: str, month: str) -> models.ServiceFailure:
        """Read service failure, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET", "/settlement/v1/service-failures/{}/{}", models.ServiceFailure, (unit, month)
            )
        )

    async def serve_notice(
        self,
        unit: str,
        month: str,
        body: Mapping[str, object] | models.Notice,
        *,
        idempotency_key: str | None = None,
    ) -> models.ServiceFailure:
        """Serve notice, for settlement.

        Asks the participant for a plan, a lower capacity, or whatever else the note says.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/service-failures/{}/{}/notice",
                models.ServiceFailure,
                (unit, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def respond_to_notice(
        self,
        unit: str,
        month: str,
        body: Mapping[str, object] | models.Reply,
        *,
        idempotency_key: str | None = None,
    ) -> models.ServiceFailure:
        """Respond to notice, for participant."""
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/service-failures/{}/{}/response",
                models.ServiceFailure,
                (unit, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def record_outcome(
        self,
        unit: str,
        month: str,
        body: Mapping[str, object] | models.Outcome,
        *,
        idempotency_key: str | None = None,
    ) -> models.ServiceFailure:
        """Record outcome, for settlement.

        A record only: an admin amends or terminates the contract itself, in declarations.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/service-failures/{}/{}/outcome",
                models.ServiceFailure,
                (unit, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_queue(
        self, *, participant: str | None = None, kind: str | None = None, limit: int | None = None
    ) -> models.Queue:
        """Read queue, for settlement, admin.

        All that waits for the operator's staff, with what each item is worth.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/queue",
                models.Queue,
                query={"participant": participant, "kind": kind, "limit": limit},
            )
        )

    async def list_holds(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        kind: str | None = None,
        state: Literal["waiting", "released", "declined", "lapsed"] | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.ShownHold]:
        """List holds, for participant, settlement, admin.

        What waits for a person, or has waited, with its reason and who must act.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/holds",
                Page[models.ShownHold],
                query={
                    "participant": participant,
                    "month": month,
                    "kind": kind,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_holds(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        kind: str | None = None,
        state: Literal["waiting", "released", "declined", "lapsed"] | str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.ShownHold]:
        """Every item of `list_holds`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/holds",
                Page[models.ShownHold],
                query={
                    "participant": participant,
                    "month": month,
                    "kind": kind,
                    "state": state,
                    "reverse": reverse,
                },
            ),
        )

    async def preview_adjustment(
        self, participant: str, month: str, *, amount: Decimal
    ) -> models.AdjustmentEffect:
        """Preview adjustment, for settlement, admin.

        The month's total before an adjustment and after it. It changes nothing.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/adjustments/effect",
                models.AdjustmentEffect,
                (participant, month),
                query={"amount": amount},
            )
        )

    async def excuse_for_force_majeure(
        self, body: Mapping[str, object] | models.NewExcuse, *, idempotency_key: str | None = None
    ) -> models.SignOff:
        """Excuse for force majeure, for settlement.

        An excused event or window counts in neither the month's delivery nor a service
        failure.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/force-majeure",
                models.SignOff,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_sign_offs(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        kind: Literal["adjustment", "force_majeure", "interest"] | str | None = None,
        state: Literal["waiting", "confirmed", "declined"] | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.SignOff]:
        """List sign offs, for settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/sign-offs",
                Page[models.SignOff],
                query={
                    "participant": participant,
                    "month": month,
                    "kind": kind,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_sign_offs(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        kind: Literal["adjustment", "force_majeure", "interest"] | str | None = None,
        state: Literal["waiting", "confirmed", "declined"] | str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.SignOff]:
        """Every item of `list_sign_offs`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/sign-offs",
                Page[models.SignOff],
                query={
                    "participant": participant,
                    "month": month,
                    "kind": kind,
                    "state": state,
                    "reverse": reverse,
                },
            ),
        )

    async def read_sign_off(self, sign_off: UUID) -> models.SignOff:
        """Read sign off, for settlement, admin."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/sign-offs/{}", models.SignOff, (sign_off,))
        )

    async def decide_sign_off(
        self,
        sign_off: UUID,
        body: Mapping[str, object] | models.Decision,
        *,
        idempotency_key: str | None = None,
    ) -> models.SignOff:
        """Decide sign off, for settlement, admin.

        Whoever asked for it may decline it, and cannot confirm it.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/sign-offs/{}/decision",
                models.SignOff,
                (sign_off,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def withhold_statement(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.NewWithholding,
        *,
        idempotency_key: str | None = None,
    ) -> models.Withholding:
        """Withhold statement, for settlement.

        A whole statement is neither invoiced nor batched. A line comes off it, in a revision.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/withholdings",
                models.Withholding,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def withhold_invoice(
        self,
        invoice: int,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.Withholding:
        """Withhold invoice, for settlement.

        Keeps it out of every later batch. If it has gone to accounts, tell them as well.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/invoices/{}/withholdings",
                models.Withholding,
                (invoice,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_withholdings(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Withholding]:
        """List withholdings, for participant, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/withholdings",
                Page[models.Withholding],
                query={
                    "participant": participant,
                    "month": month,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_withholdings(
        self,
        *,
        participant: str | None = None,
        month: str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.Withholding]:
        """Every item of `list_withholdings`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/settlement/v1/withholdings",
                Page[models.Withholding],
                query={"participant": participant, "month": month, "reverse": reverse},
            ),
        )

    async def read_withholding(self, withholding: UUID) -> models.Withholding:
        """Read withholding, for settlement."""
        return await self._sender.call(
            Call("GET", "/settlement/v1/withholdings/{}", models.Withholding, (withholding,))
        )

    async def release_withholding(
        self,
        withholding: UUID,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.Withholding:
        """Release withholding, for settlement."""
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/withholdings/{}/release",
                models.Withholding,
                (withholding,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def preview_restatement(
        self, participant: str, month: str, *, with_vat_status: bool | None = None
    ) -> models.Restatement:
        """Preview restatement, for settlement.

        What the month would come to under today's rules, line by line. It changes nothing.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/settlement/v1/statements/{}/{}/restatement",
                models.Restatement,
                (participant, month),
                query={"with_vat_status": with_vat_status},
            )
        )

    async def restate_statement(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.NewRestatement,
        *,
        idempotency_key: str | None = None,
    ) -> models.StatementSummary:
        """Restate statement, for settlement.

        Issues what the preview showed as a new revision, which has a review of its own.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/restatement",
                models.StatementSummary,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def decline_restatement(
        self,
        participant: str,
        month: str,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> None:
        """Decline restatement, for settlement.

        Leaves the statement as it was issued, and takes it out of the queue.
        """
        await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/statements/{}/{}/restatement/refusal",
                None,
                (participant, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return await self._sender.call(Call("GET", "/settlement/v1/clock", models.ClockReading))

    async def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/settlement/v1/sandbox/clock",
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
                "/settlement/v1/dead-letters",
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
                "/settlement/v1/dead-letters",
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
                "/settlement/v1/dead-letters/{}/replay",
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
                "/settlement/v1/dead-letters/{}",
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
                "/settlement/v1/outbox/republish",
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
                "/settlement/v1/refused-messages",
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
                "/settlement/v1/refused-messages",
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
                "/settlement/v1/refused-messages/resend",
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
                "/settlement/v1/refused-messages/{}",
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
                "/settlement/v1/message-losses",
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
                "/settlement/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    async def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        await self._sender.call(
            Call("DELETE", "/settlement/v1/message-losses", None, idempotency_key=idempotency_key)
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
                "/settlement/v1/audit-log",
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
                "/settlement/v1/audit-log",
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
        return await self._sender.call(Call("GET", "/settlement/v1/progress", models.Progress))

    async def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return await self._sender.call(Call("GET", "/settlement/healthz", models.Health))

    async def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return await self._sender.call(Call("GET", "/settlement/readyz", models.Health))

    async def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return await self._sender.call(Call("GET", "/settlement/metrics", bytes))
