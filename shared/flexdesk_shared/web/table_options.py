"""The query parameters of a route that takes a table."""

from typing import Annotated

from fastapi import Depends, Query

from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions


async def _conventions(
    dates: Annotated[
        DateOrder | None, Query(description="The order of a date, where the file leaves it open.")
    ] = None,
    decimal: Annotated[
        DecimalMark | None, Query(description="The decimal mark, where the file leaves it open.")
    ] = None,
) -> Conventions:
    return Conventions(dates=DateHints(dates), decimal=decimal)


TableOptions = Annotated[Conventions, Depends(_conventions)]
