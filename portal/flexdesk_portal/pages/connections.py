"""A participant's own systems: credentials, webhooks and their deliveries."""

import asyncio
from dataclasses import replace
from uuid import UUID

from fastapi import Response

from flexdesk_client.dispatch.models import Webhook, WebhookWithSecret
from flexdesk_portal import choices
from flexdesk_portal.api import (
    PAGE_ROWS,
    Refused,
    ServiceDown,
    collect,
    or_down,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id

router = new_router("connections")

CREDENTIAL = (Field("name", "What it is for"),)
CONCURRENCY = Field(
    "concurrency",
    "Messages at once",
    "whole",
    optional=True,
    hint="With 1, a fleet is told one unit after another. For a fleet, give a tenth of its units, "
    "up to 100. Each unit's messages still come in order.",
    default=1,
)
WEBHOOK = (
    Field("url", "Endpoint", hint="An https address that the internet can reach."),
    CONCURRENCY,
)
UNIT = Field("unit", "Unit", "choice")
BACK = url("connections")


@router.get("")
async def connections(visit: SignedIn) -> Response:
    found = await panels(
        credentials=collect(visit.api.declarations.iter_credentials()),
        webhooks=collect(visit.api.dispatch.iter_webhooks()),
    )
    return visit.render("connections", **found)


@router.api_route("/credentials", methods=GET_AND_POST)
async def add_credential(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            made = await visit.api.declarations.add_credential(form.read(CREDENTIAL))
            secrets = {"Client ID": made.client_id, "Client secret": made.client_secret}
            return visit.render(
                "secret", title="Your new credentials", secrets=secrets, onward=BACK
            )
    about = "A client ID and secret, with which one of your systems calls the API."
    return visit.render_form("Make credentials", CREDENTIAL, "Make them", BACK, about=about)


@router.post("/credentials/{client}/revoke")
async def revoke_credential(visit: SignedIn, client: Id) -> Response:
    with visit.form as form:
        if not form.confirmed:
            warning = "The system that uses them is shut out once its present token runs out."
            facts = {"Client ID": client}
            return visit.render_confirmation(
                "Revoke these credentials?", facts, "Revoke them", BACK, warning
            )
        await visit.api.declarations.revoke_credential(client)
        return visit.redirect(BACK, "The credentials are revoked.")
    return await connections(visit)


@router.api_route("/webhooks", methods=GET_AND_POST)
async def add_webhook(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            return _render_secret(visit, await visit.api.dispatch.add_webhook(form.read(WEBHOOK)))
    about = "Accepted windows, reminders, starts, stops and statements are sent to it, signed."
    return visit.render_form("Add a webhook", WEBHOOK, "Add it", BACK, about=about)


@router.get("/webhooks/{webhook}")
async def webhook_page(visit: SignedIn, webhook: UUID, cursor: str = "") -> Response:
    log = visit.api.dispatch.list_deliveries(webhook, cursor=cursor, limit=PAGE_ROWS, reverse=True)
    deliveries, units = await asyncio.gather(
        or_down(log), or_down(collect(visit.api.declarations.iter_units()))
    )
    trial = [UNIT.among({} if isinstance(units, ServiceDown) else choices.by_name(units))]
    hook = await _webhook(visit, webhook)
    return visit.render("webhook", webhook=hook, trial=trial, deliveries=deliveries, units=units)


@router.api_route("/webhooks/{webhook}/concurrency", methods=GET_AND_POST)
async def set_concurrency(visit: SignedIn, webhook: UUID) -> Response:
    back = url("connections", "webhooks", webhook)
    if visit.is_post:
        with visit.form as form:
            await visit.api.dispatch.set_concurrency(webhook, form.read([CONCURRENCY]))
            return visit.redirect(back, "It has been changed.")
    field = replace(CONCURRENCY, default=(await _webhook(visit, webhook)).concurrency)
    return visit.render_form("Messages at once", [field], "Change it", back)


@router.post("/webhooks/{webhook}/test")
async def send_test_dispatch(visit: SignedIn, webhook: UUID) -> Response:
    with visit.form as form:
        await visit.api.dispatch.send_test_dispatch(webhook, form.read([UNIT]))
        return visit.redirect(
            url("connections", "webhooks", webhook), "A test start and stop are queued."
        )
    return await webhook_page(visit, webhook)


@router.post("/webhooks/{webhook}/deliveries/{delivery}")
async def redeliver(visit: SignedIn, webhook: UUID, delivery: int) -> Response:
    with visit.form:
        await visit.api.dispatch.redeliver(delivery)
        return visit.redirect(url("connections", "webhooks", webhook), "It is being sent again.")
    return await webhook_page(visit, webhook)


@router.post("/webhooks/{webhook}/secret")
async def renew_secret(visit: SignedIn, webhook: UUID) -> Response:
    with visit.form as form:
        if not form.confirmed:
            facts = {"Endpoint": (await _webhook(visit, webhook)).url}
            warning = "Your endpoint will need the new secret to check what it is sent."
            return visit.render_confirmation("Make a new secret?", facts, "Make it", BACK, warning)
        return _render_secret(visit, await visit.api.dispatch.replace_secret(webhook))
    return await webhook_page(visit, webhook)


@router.post("/webhooks/{webhook}/remove")
async def remove_webhook(visit: SignedIn, webhook: UUID) -> Response:
    with visit.form as form:
        if not form.confirmed:
            facts = {"Endpoint": (await _webhook(visit, webhook)).url}
            warning = "No more instructions will be sent to it."
            return visit.render_confirmation(
                "Remove this webhook?", facts, "Remove it", BACK, warning
            )
        await visit.api.dispatch.remove_webhook(webhook)
        return visit.redirect(BACK, "The webhook is removed.")
    return await connections(visit)


async def _webhook(visit: Visit, webhook: UUID) -> Webhook:
    for each in await collect(visit.api.dispatch.iter_webhooks()):
        if each.id == webhook:
            return each
    raise Refused(404, "there is no such webhook", [])


def _render_secret(visit: Visit, webhook: WebhookWithSecret) -> Response:
    secrets = {"Endpoint": webhook.url, "Signing secret": webhook.secret}
    onward = url("connections", "webhooks", webhook.id)
    return visit.render("secret", title="Your webhook’s secret", secrets=secrets, onward=onward)
