"""What a person sees when a whole page cannot be shown."""

from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from flexdesk_portal.api import (
    Refused,
    ServiceDown,
    SignedOut,
)
from flexdesk_portal.formatting import sentence
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import Visit
from flexdesk_shared import logs
from flexdesk_shared.logs import log

TITLES = {
    403: "You cannot do that",
    404: "Nothing here",
    422: "That cannot be shown",
    503: "Not available just now",
}
NO_PAGE = "there is no page at this address"


async def page_for(request: Request, error: Exception) -> Response:
    visit: Visit = getattr(request.state, "visit", None) or Visit(request)
    if isinstance(error, SignedOut):
        back = None if visit.is_post or visit.is_partial else visit.here()
        ended = "Your session has ended. Sign in again." if visit.session.token else ""
        response = visit.redirect(url("sign-in", next=back), ended)
        visit.cookies.set(response, "session", "")
        return response
    status, cause = _status_and_cause(error)
    if visit.is_partial:
        visit.form.other_errors.append(sentence(cause))
        return visit.render("preview", status, answer=None)
    title = TITLES.get(status, HTTPStatus(status).phrase)
    return visit.render("error", status, title=title, cause=cause)


def _status_and_cause(error: Exception) -> tuple[int, str]:
    if isinstance(error, ServiceDown):
        return 503, f"{error} The rest of Flexdesk may still work. Try again in a moment."
    if isinstance(error, Refused):
        return error.status, str(error)
    if isinstance(error, RequestValidationError):
        return 404, NO_PAGE
    if isinstance(error, HTTPException):
        return (
            (404, NO_PAGE) if error.status_code in (404, 405) else (error.status_code, error.detail)
        )
    log.error("page failed", exc_info=error)
    return 500, f"something went wrong; if you report it, quote {logs.correlation_id()}"


class ErrorPages:
    """Middleware that renders a page for any exception that FastAPI has no handler for."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self.app(scope, receive, send)
        except ClientDisconnect:
            raise
        except Exception as error:
            await (await page_for(Request(scope), error))(scope, receive, send)
