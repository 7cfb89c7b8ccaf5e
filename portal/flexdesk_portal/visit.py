"""One request for a page: who asks, what they sent, and the ways to answer."""

import secrets
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from flexdesk_client.calls import Call
from flexdesk_portal.api import (
    SLOW_WORK_S,
    Api,
    Backend,
    Refused,
    SignedOut,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.forms import Form
from flexdesk_portal.navigation import ROOT
from flexdesk_portal.rendering import templates, url
from flexdesk_portal.sessions import LONGEST_FLASH, Cookies, Session
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.clock import real_time
from flexdesk_shared.gbtime import local_date

STALE_FORM = "that form is out of date, or came from another site; open its page again"
HIDDEN_FIELDS = ("csrf_token", "once")


class Visit:
    def __init__(self, request: Request) -> None:
        backend: Backend = request.app.state.backend
        self.request = request
        self.cookies = Cookies(request, plain_http=backend.settings.portal_plain_http)
        self.session = Session.of(self.cookies)
        self.someone = self.session.person
        self.api = Api(backend, self.session.token if self.someone else None)
        self.form = Form()
        self.now, self.sandbox = real_time(), False

    @property
    def person(self) -> Caller:
        if self.someone is None:
            raise SignedOut
        return self.someone

    @property
    def today(self) -> date:
        return local_date(self.now)

    @property
    def is_partial(self) -> bool:
        """Whether htmx asks, for a part of a page."""
        return "hx-request" in self.request.headers

    @property
    def section(self) -> str:
        return self.request.url.path.removeprefix(f"{ROOT}/").partition("/")[0]

    @cached_property
    def form_key(self) -> str:
        """The form's idempotency key. It is kept if a service was down, so a resend is safe."""
        return (self.form.status == 503 and self.api.form_key) or secrets.token_urlsafe(12)

    def form_at(self, action: str) -> Form:
        """The sent form if it was sent to this action, and otherwise an empty one."""
        return self.form if action.partition("?")[0] == self.path else Form()

    @property
    def path(self) -> str:
        return url(*self.request.url.path.removeprefix(f"{ROOT}/").split("/"))

    def here(self, **changes: object) -> str:
        """This page, with another query."""
        steps = self.request.url.path.removeprefix(f"{ROOT}/").split("/")
        return url(*steps, **(dict(self.request.query_params) | changes))

    def render(self, template: str, status: int | None = None, /, **values: object) -> Response:
        """Renders a template, with any flash message that the last redirect left."""
        flash = "" if self.is_partial else self.cookies.get("news")
        text = templates.get_template(f"{template}.html").render(visit=self, flash=flash, **values)
        status = status or self.form.status
        if self.is_partial and self.is_post and status != 200:
            status = 422  # The one refusal that htmx is set to show in place.
        response = HTMLResponse(text, status)
        if flash:
            self.cookies.set(response, "news", "")
        if not self.cookies.get("seed"):
            self.cookies.set(response, "seed", self.session.seed)
        return response

    def render_form(
        self,
        title: str,
        fields: Sequence[Field],
        button: str,
        back: str,
        *,
        about: str = "",
        facts: Mapping[str, object] | None = None,
        record: object = None,
    ) -> Response:
        """Renders a page that is one form, which is sent to the same address."""
        values = {"about": about, "facts": facts, "record": record}
        return self.render("ask", title=title, fields=fields, button=button, back=back, **values)

    def render_confirmation(
        self, title: str, facts: Mapping[str, object], button: str, back: str, warning: str = ""
    ) -> Response:
        """Renders a page that sends the same form again, with `confirmed`."""
        values = {"button": button, "back": back, "warning": warning}
        return self.render("confirm", title=title, facts=facts, **values)

    def redirect(self, address: str, flash: str = "") -> Response:
        """Redirects, with a flash message for the next page."""
        response: Response = RedirectResponse(address, 303)
        if self.is_partial:
            response = Response(status_code=204, headers={"HX-Redirect": address})
        if flash:
            self.cookies.set(response, "news", flash[:LONGEST_FLASH])
        return response

    async def download(self, path: str, *values: object, **query: object) -> Response:
        """Passes on a file from the API. `path` has a `{}` for each of `values`."""
        call: Call[bytes] = Call("GET", path, bytes, values, query)
        answer = await replace(self.api, timeout_s=SLOW_WORK_S).send(call)
        # Always an attachment, so that nothing anyone uploaded is shown as one of our pages.
        name = answer.headers.get("Content-Disposition", "").partition(";")[2]
        headers = {"Content-Disposition": f"attachment;{name}"}
        return Response(answer.content, 200, headers, answer.headers["Content-Type"])

    @property
    def is_post(self) -> bool:
        return self.request.method == "POST"

    async def parse_form(self) -> None:
        sent = await self.request.form(max_files=1 if self.someone else 0)
        if not self.session.passes_csrf_check(self.request, str(sent.get("csrf_token", ""))):
            raise Refused(403, STALE_FORM, [])
        self.api.form_key = str(sent.get("once", "")) or None
        self.form.typed["sent"] = []
        for name, value in sent.multi_items():
            if not isinstance(value, str):
                self.form.files[name] = value
            elif name not in HIDDEN_FIELDS:
                self.form.typed.setdefault(name, []).append(value)


async def _anyone(request: Request) -> AsyncIterator[Visit]:
    visit = request.state.visit = Visit(request)
    try:
        if visit.is_post:
            await visit.parse_form()
        yield visit
    finally:
        await request.close()


async def _needs_a_person(request: Request) -> None:
    if Visit(request).someone is None:
        raise SignedOut


async def _signed_in(
    _: Annotated[None, Depends(_needs_a_person)], visit: Annotated[Visit, Depends(_anyone)]
) -> Visit:
    visit.now, visit.sandbox = await visit.api.clock()
    return visit


Anyone = Annotated[Visit, Depends(_anyone)]
SignedIn = Annotated[Visit, Depends(_signed_in)]
GET_AND_POST = ["GET", "POST"]


def new_router(section: str = "") -> APIRouter:
    return APIRouter(prefix=f"{ROOT}/{section}".rstrip("/"))
