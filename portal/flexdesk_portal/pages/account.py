"""Signing in and out, and a person's own password."""

import re
from urllib.parse import urlencode

from fastapi import Response

from flexdesk_client.calls import Call
from flexdesk_client.declarations.models import Token
from flexdesk_client.protocol import TOKEN_PATH
from flexdesk_portal.api import (
    Api,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.formatting import words
from flexdesk_portal.navigation import FIRST_PAGE, ROOT
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, Anyone, SignedIn, new_router

router = new_router()

SIGN_IN = (Field("username", "Username"), Field("password", "Password", "password"))
PASSWORD = (
    Field("current_password", "Current password", "password"),
    Field("new_password", "New password", "password", hint="At least 12 characters."),
    Field("new_again", "New password again", "password"),
)
OWN_PAGE = re.compile(rf"{ROOT}/[a-z][\w\-.~%@/?=&+]*", re.ASCII)


@router.get("")
@router.get("/")
async def first_page(visit: SignedIn) -> Response:
    return visit.redirect(url(FIRST_PAGE[visit.person.role]))


@router.api_route("/sign-in", methods=GET_AND_POST)
async def sign_in(visit: Anyone, next: str = "") -> Response:
    if visit.is_post:
        with visit.form as form:
            grant = urlencode(form.read(SIGN_IN) | {"grant_type": "password"}).encode()
            call: Call[Token] = Call("POST", TOKEN_PATH, Token)
            nobody = Api(visit.api.backend, timeout_s=visit.api.backend.settings.portal_wait_s)
            token = call.parse((await nobody.send(call, form_body=grant)).content)
            response = visit.redirect(next if OWN_PAGE.fullmatch(next) else url())
            visit.cookies.set(response, "session", token.access_token)
            return response
    return visit.render("sign_in", fields=SIGN_IN)


@router.post("/sign-out")
async def sign_out(visit: Anyone) -> Response:
    response = visit.redirect(url("sign-in"), "You have signed out.")
    visit.cookies.set(response, "session", "")
    return response


@router.api_route("/account", methods=GET_AND_POST)
async def change_password(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            change = form.read(PASSWORD)
            if change.pop("new_again") != change["new_password"]:
                raise form.refuse("new_again", "the two new passwords differ")
            # An idempotency key is made from the body, and this one must leave no trace.
            visit.api.form_key = None
            await visit.api.declarations.change_password(change)
            return visit.redirect(url("account"), "Your password has been changed.")
    person = visit.person
    facts = {"Username": person.name, "Role": words(person.role), "Participant": person.scope}
    return visit.render_form("Your account", PASSWORD, "Change password", url(), facts=facts)
