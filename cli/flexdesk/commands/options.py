"""Options that several commands share."""

import os
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from flexdesk_shared.errors import BadInput, ManyFaults

if TYPE_CHECKING:
    from pydantic import BaseModel

    from flexdesk.connection import Connection
    from flexdesk_shared.gbtime import Month

C = TypeVar("C", bound="Connection")
M = TypeVar("M", bound="BaseModel")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
MonthOption = Annotated[str, typer.Option("--month", metavar="YYYY-MM", show_default=False)]
Dates = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="Where the file leaves the order open.")
]
DecimalOption = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="Where the file leaves the mark open."),
]
ClientId = Annotated[str, typer.Option(envvar="FLEXDESK_CLIENT_ID", show_default=False)]
ClientSecret = Annotated[str, typer.Option(envvar="FLEXDESK_CLIENT_SECRET", show_default=False)]


def month_of(text: str) -> "Month":
    from flexdesk_shared.gbtime import Month

    try:
        return Month.parse(text)
    except ValueError as error:
        raise BadInput(str(error), where="--month") from error


def addresses_of(urls: list[str]) -> str | dict[str, str]:
    named = {name: url for name, _, url in (each.partition("=") for each in urls) if name.isalpha()}
    if len(named) == len(urls):
        return named
    if len(urls) > 1:
        raise BadInput("give one address, or NAME=ADDRESS for each service", where="--url")
    return urls[0]


def from_environment(kind: type[C]) -> C:
    """A connection to the platform that FLEXDESK_URL names, with the credentials beside it."""
    return kind(
        addresses_of(os.environ.get("FLEXDESK_URL", "").split() or ["http://127.0.0.1:8000"]),
        os.environ.get("FLEXDESK_CLIENT_ID", ""),
        os.environ.get("FLEXDESK_CLIENT_SECRET", ""),
        username=os.environ.get("FLEXDESK_USERNAME", ""),
        password=os.environ.get("FLEXDESK_PASSWORD", ""),
        retry_for_s=2,
    )


def checked(model: type[M], **flags: object) -> M:
    """A model from the flags that were given. An error is named by its flag."""
    from pydantic import ValidationError

    from flexdesk_shared.validation import refusals

    try:
        return model.model_validate({k: v for k, v in flags.items() if v is not None})
    except ValidationError as error:
        errors = refusals(error.errors())
        for each in errors:
            each.where = each.where and f"--{each.where.replace('_', '-')}"
        raise ManyFaults(errors) from error
