"""Every error answer is an RFC 9457 problem document."""

import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus

import asyncpg
from fastapi import Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from flexdesk_shared import limits, logs
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, TooFrequent, Unavailable, Unclear
from flexdesk_shared.fields import OUT_OF_TIME, Model
from flexdesk_shared.logs import log
from flexdesk_shared.stored_json import NeedsNewerRelease
from flexdesk_shared.transient import is_transient
from flexdesk_shared.validation import refusals, runs_off_the_calendar

MEDIA_TYPE = "application/problem+json"
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = []
    correlation_id: str


class TokenProblem(Problem):
    """The token route's problem document, which is also an OAuth 2.0 error (RFC 6749, 5.2)."""

    error: str
    error_description: str


def as_token_error(answer: Response, code: str) -> Response:
    """Adds OAuth 2.0's error code to what `answer_to` gave."""
    problem = Problem.model_validate_json(bytes(answer.body))
    # The RFC allows printable ASCII, less the double quote and the backslash.
    description = re.sub(r"[^ !#-\[\]-~]", " ", problem.detail.replace('"', "'"))
    body = TokenProblem(**dict(problem), error=code, error_description=description)
    headers = {name: value for name, value in answer.headers.items() if name != "content-length"}
    return Response(body.model_dump_json(), answer.status_code, headers)


def answer_to(error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = ManyFaults(refusals(error.errors(), outer={"body", "query", "path", "header"}))
    elif isinstance(error, Unclear):
        error = error.as_parameter
    elif isinstance(error, asyncpg.DataError):
        log.warning("value refused by the database", fault=repr(error))
        error = BadInput("a value is out of range, or holds a character that cannot be stored")
    elif isinstance(error, ValidationError) and runs_off_the_calendar(error):
        error = BadInput(f"it would run off the end of the calendar: {OUT_OF_TIME}")
    elif isinstance(error, NeedsNewerRelease):
        log.warning("written by a newer release", why=str(error))
        error = Unavailable("an upgrade is under way, and this needs the new release; try again")
    elif is_transient(error):
        log.warning("passing fault", fault=repr(error))
        error = Unavailable("the database or the bus cannot be reached just now; try again")
    if isinstance(error, TooFrequent) and error.wait_s:
        wait = {"Retry-After": str(error.wait_s)}
        return _answer(error.status, error.title, str(error), error.faults, wait)
    if isinstance(error, Refusal):
        return _answer(error.status, error.title, str(error), error.faults)
    if isinstance(error, HTTPException):
        title = HTTPStatus(error.status_code).phrase
        return _answer(error.status_code, title, error.detail, headers=error.headers)
    log.error("request failed", exc_info=error)
    return _answer(500, "Internal error", "something went wrong; quote the correlation ID")


def _answer(
    status: int,
    title: str,
    detail: str,
    faults: Sequence[Refusal] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    problem = Problem(
        title=title,
        status=status,
        detail=_encodable(detail),
        errors=[
            Fault(where=fault.where and _encodable(fault.where), cause=_encodable(fault.cause))
            for fault in faults[: limits.FAULTS]
        ],
        correlation_id=logs.correlation_id(),
    )
    return Response(problem.model_dump_json(), status, headers or HEADERS.get(status), MEDIA_TYPE)


def _encodable(text: str) -> str:
    """A cause may quote the input, and JSON input may hold half of a surrogate pair."""
    return text.encode(errors="replace").decode()
