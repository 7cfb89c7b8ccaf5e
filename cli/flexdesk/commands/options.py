"""Options that several commands share."""

from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from flexdesk_shared.errors import BadInput, ManyFaults

if TYPE_CHECKING:
    from pydantic import BaseModel

    from flexdesk_shared.gbtime import Month

M = TypeVar("M", bound="BaseModel")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
MonthOption = Annotated[str, typer.Option("--month", metavar="YYYY-MM", show_default=False)]
Dates = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="Where the file leaves the order open.")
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


def checked(model: type[M], **flags: object) -> M:
    """A model from the flags that were given. A fault is named by its flag."""
    from pydantic import ValidationError

    from flexdesk_shared.validation import refusals

    try:
        return model.model_validate({k: v for k, v in flags.items() if v is not None})
    except ValidationError as error:
        faults = refusals(error.errors())
        for fault in faults:
            fault.where = fault.where and f"--{fault.where.replace('_', '-')}"
        raise ManyFaults(faults) from error
