"""Invoices, their payments, and the batches for accounts."""

import calendar
from collections.abc import Awaitable

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    or_none,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("invoices")

TOWARDS = formatting.named("principal", "interest")
PAYMENT = (
    Field("amount", "Amount", "number", measure="£"),
    Field("day", "Paid on", "day"),
    Field("reference", "Bank reference"),
    Field("towards", "Towards", "choice", choices=TOWARDS, default="principal"),
)
BATCH = (Field("set_off", "First set off what participants owe", "tick", default=True),)
DAYS = {str(number): name for number, name in enumerate(calendar.day_name, 1)}
SCHEDULE = (
    Field("weekdays", "Days", "choices", True, "With none, the schedule ends.", choices=DAYS),
    Field("at", "Time", measure="London time", default="09:00"),
    *BATCH,
)
CAME_BACK = "The bank sent it back, so it goes in the next batch"
REVERSAL = (choices.REASON, Field("batch_again", CAME_BACK, "tick"))


@router.get("")
async def invoices(visit: SignedIn, month: str = "", cursor: str = "") -> Response:
    api = visit.api.settlement
    page = api.list_invoices(month=month, cursor=cursor, limit=PAGE_ROWS, reverse=True)
    wanted: dict[str, Awaitable[object]] = {"invoices": page}
    if visit.person.role != "participant":
        wanted["batches"] = api.list_batches(reverse=True, limit=12)
    return visit.render("invoices", month=month, **await panels(**wanted))


@router.api_route("/batches", methods=GET_AND_POST)
async def make_batch(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            made = await visit.api.settlement.make_batch(form.read(BATCH))
            flash = f"Batch {made.number} holds {formatting.counted(made.count, 'invoice')}."
            return visit.redirect(url("invoices", "batches", made.number), flash)
    about = "Gathers every invoice and credit note that may go to accounts, with any late interest."
    return visit.render_form("Make a batch", BATCH, "Make the batch", url("invoices"), about=about)


@router.api_route("/schedule", methods=GET_AND_POST)
async def schedule(visit: SignedIn) -> Response:
    api, back = visit.api.settlement, url("invoices")
    if visit.is_post:
        with visit.form as form:
            wanted = form.read(SCHEDULE)
            if "weekdays" not in wanted:
                await api.end_batch_schedule()
                return visit.redirect(back, "No batch is scheduled.")
            made = await api.set_batch_schedule(wanted)
            return visit.redirect(back, f"The next batch is due {formatting.when(made.next_at)}.")
    found = await or_none(api.read_batch_schedule())
    record = found and dict(found) | {"weekdays": [str(each) for each in found.weekdays]}
    about = "A batch is made at these times, whenever there is something to send."
    return visit.render_form("Schedule batches", SCHEDULE, "Save", back, about=about, record=record)


@router.get("/batches/{batch}")
async def batch_page(visit: SignedIn, batch: int) -> Response:
    return visit.render("batch", batch=await visit.api.settlement.read_batch(batch))


@router.get("/batches/{batch}/batch.{format}")
async def download_batch(visit: SignedIn, batch: int, format: str) -> Response:
    return await visit.download("/settlement/v1/batches/{}", batch, format=format)


@router.api_route("/{number}", methods=GET_AND_POST)
async def invoice(visit: SignedIn, number: int) -> Response:
    api = visit.api.settlement
    if visit.is_post:
        with visit.form as form:
            await api.record_payment(number, form.read(PAYMENT))
            return visit.redirect(url("invoices", number), "The payment has been recorded.")
    found, account = await api.read_invoice(number), await api.read_account(number)
    return visit.render("invoice", invoice=found, account=account, payment=PAYMENT)


@router.api_route("/{number}/withhold", methods=GET_AND_POST)
async def withhold(visit: SignedIn, number: int) -> Response:
    fields, back = (choices.REASON,), url("invoices", number)
    if visit.is_post:
        with visit.form as form:
            await visit.api.settlement.withhold_invoice(number, form.read(fields))
            return visit.redirect(back, "The invoice is withheld. Release it from the queue.")
    about = "It goes in no later batch. If it is with accounts already, tell them as well."
    return visit.render_form(f"Withhold invoice {number}", fields, "Withhold", back, about=about)


@router.api_route("/{number}/entries/{entry}/reverse", methods=GET_AND_POST)
async def reverse(visit: SignedIn, number: int, entry: int) -> Response:
    back = url("invoices", number)
    if visit.is_post:
        with visit.form as form:
            await visit.api.settlement.reverse_entry(number, entry, form.read(REVERSAL))
            return visit.redirect(back, "It is reversed.")
    about = "For a payment that came back, or an entry that was recorded wrongly."
    return visit.render_form("Reverse an entry", REVERSAL, "Reverse it", back, about=about)


@router.get("/{number}/invoice.{format}")
async def download_invoice(visit: SignedIn, number: int, format: str) -> Response:
    return await visit.download("/settlement/v1/invoices/{}", number, format=format)
