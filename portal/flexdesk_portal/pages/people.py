"""Those who sign in, and resetting their passwords."""

from fastapi import Response

from flexdesk_client.declarations.models import PersonWithPassword
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.auth.caller import ROLES

router = new_router("people")

BACK = url("people")
PERSON = (
    Field("username", "Username", hint="An email address will do."),
    Field("name", "Name"),
    Field(
        "role",
        "Role",
        "choice",
        choices=formatting.named(*(each for each in ROLES if each != "network_management")),
    ),
)
PARTICIPANT = Field("participant", "Participant", "choice", optional=True, hint="For that role.")


@router.get("")
async def people(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.declarations.list_people(limit=PAGE_ROWS, cursor=cursor)
    return visit.render("people", **await panels(people=page))


@router.api_route("/new", methods=GET_AND_POST)
async def add_person(visit: SignedIn) -> Response:
    companies = choices.by_name(await collect(visit.api.declarations.iter_participants()))
    fields = (*PERSON, PARTICIPANT.among(companies))
    if visit.is_post:
        with visit.form as form:
            return _render_password(
                visit, await visit.api.declarations.add_person(form.read(fields))
            )
    return visit.render_form(
        "Add a person", fields, "Add them", BACK, about="A password is made for them."
    )


@router.post("/{username}/reset")
async def reset_password(visit: SignedIn, username: str) -> Response:
    with visit.form as form:
        if not form.confirmed:
            warning = "Their present password stops working. If disabled, they are let in again."
            facts = {"Username": username}
            return visit.render_confirmation(
                "Reset this password?", facts, "Reset it", BACK, warning
            )
        return _render_password(visit, await visit.api.declarations.reset_password(username))
    return await people(visit)


@router.post("/{username}/disable")
async def disable_person(visit: SignedIn, username: str) -> Response:
    with visit.form as form:
        if not form.confirmed:
            warning = "They cannot sign in again. A session that is open runs to its end."
            facts = {"Username": username}
            return visit.render_confirmation(
                "Disable this person?", facts, "Disable them", BACK, warning
            )
        await visit.api.declarations.disable_person(username)
        return visit.redirect(BACK, f"{username} is disabled.")
    return await people(visit)


def _render_password(visit: Visit, person: PersonWithPassword) -> Response:
    secrets = {"Username": person.username, "Password": person.password}
    return visit.render(
        "secret", title=f"A password for {person.name}", secrets=secrets, onward=BACK
    )
