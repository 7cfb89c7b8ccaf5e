"""Invoices, their payments, and the batches for accounts."""

from collections.abc import Awaitable

from fastapi import Response

from flexdesk_portal import formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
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
            return visit.redirect(url("invoices"), flash)
    about = "Gathers every invoice and credit note that has yet to go to accounts."
    return visit.render_form("Make a batch", BATCH, "Make the batch", url("invoices"), about=about)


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


@router.get("/{number}/invoice.{format}")
async def download_invoice(visit: SignedIn, number: int, format: str) -> Response:
    return await visit.download("/settlement/v1/invoices/{}", number, format=format)
