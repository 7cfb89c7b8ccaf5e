"""The holds that wait, with the disputes, failures and warnings that need the same people."""

from collections.abc import AsyncIterator

from flexdesk_settlement.invoices import rules as invoicing
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.queue import store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Row, Tx
from flexdesk_shared.gbtime import Month, show
from flexdesk_shared.messages.holds import HoldDetails
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.messages.settlement import ServiceFailure


async def all_that_waits(tx: Tx) -> list[HoldDetails]:
    return [
        *await store.waiting(tx),
        *map(_dispute, await store.unanswered_disputes(tx)),
        *map(_failure, await store.flagged_failures(tx)),
        *[each async for each in _invoices_without_vat_details(tx)],
        *[each async for each in _missing_agreements(tx)],
    ]


def _dispute(row: Row) -> HoldDetails:
    escalated = row["state"] == "escalated"
    standing = "is escalated, and billing goes on" if escalated else "stops the statement"
    return HoldDetails(
        kind="dispute",
        subject=str(row["id"]),
        participant=row["participant"],
        unit=row["unit"],
        month=row["month"],
        code=row["state"],
        reason=f"A dispute {standing}. Answer it by {show(row['answer_by'])}.",
        waits_for="settlement",
        route=f"/settlement/v1/disputes/{row['id']}/answer",
        page=f"disputes/{row['id']}/answer",
        worth=row["worth"],
        in_effect=escalated,
        since=row["raised_at"],
    )


def _failure(failure: ServiceFailure) -> HoldDetails:
    return HoldDetails(
        kind="service_failure",
        subject=failure.copy_index.id,
        participant=failure.participant,
        unit=failure.unit,
        month=failure.month,
        code="flagged",
        reason=" ".join([*failure.causes, "Serve a notice, or close it."]),
        waits_for="settlement",
        route=f"/settlement/v1/service-failures/{failure.copy_index.id}/notice",
        worth=next((e.deducted for e in failure.evidence if e.month == failure.month), None),
        in_effect=True,
        since=failure.steps[-1].at if failure.steps else None,
    )


async def _invoices_without_vat_details(tx: Tx) -> AsyncIterator[HoldDetails]:
    """An earlier release made these, or the participant did, so they wait at the batch."""
    operator = await invoices.operator(tx)
    if not (operator and (await copies.tariff(tx, Month.of(tx.now))).controls.require_vat_details):
        return
    owed = {row["number"]: row["outstanding"] for row in await store.unbatched_with_vat(tx)}
    for each in await invoices.get_many(tx, list(owed)):
        if each.kind != "invoice":
            continue
        if not invoicing.vat_wait(each.operator_details, each.participant_details):
            continue
        owner = await copies.get(tx, Participant, each.participant)
        if wait := invoicing.vat_wait(operator, owner or each.participant_details):
            yield HoldDetails(
                kind="payment",
                subject=str(each.number),
                participant=each.participant,
                month=each.month,
                code=wait.code,
                reason=f"The payment of {each.reference} waits for {wait.what}.",
                waits_for="admin",
                page=f"invoices/{each.number}",
                worth=owed[each.number],
                since=each.issued_at,
            )


async def _missing_agreements(tx: Tx) -> AsyncIterator[HoldDetails]:
    for participant, vat in (await store.vat_with_no_agreement(tx)).items():
        yield HoldDetails(
            kind="self_billing_agreement",
            subject=participant,
            participant=participant,
            code="not_on_record",
            reason="Invoices with VAT were self-billed, and no agreement on record covers them.",
            waits_for="settlement",
            route=f"/settlement/v1/participants/{participant}/self-billing-agreement",
            page=f"queue/self-billing/{participant}",
            worth=vat,
            in_effect=True,
        )
