"""Uncalled offers that were bought, what was delivered of them, and the ESO's bills."""

from typing import Literal

from fastapi import Response

from flexdesk_portal.api import PAGE_ROWS, panels
from flexdesk_portal.visit import SignedIn, new_router

router = new_router("purchases")


@router.get("")
async def purchases(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.lfm.list_purchases(limit=PAGE_ROWS, reverse=True, cursor=cursor)
    return visit.render("purchases", **await panels(purchases=page))


@router.get("/bills")
async def bills(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.settlement.list_eso_bills(limit=PAGE_ROWS, reverse=True, cursor=cursor)
    return visit.render("eso_bills", **await panels(bills=page))


@router.get("/bills/{number}/{format}")
async def download_bill(visit: SignedIn, number: int, format: Literal["csv", "pdf"]) -> Response:
    return await visit.download("/settlement/v1/eso-bills/{}", number, format=format)
