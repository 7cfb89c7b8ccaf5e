"""Parameters for the routes that take a table as their body."""

from typing import Annotated

from fastapi import Depends, Query

from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions


async def _conventions(
    dates: Annotated[DateOrder | None, Query(description="Where the file leaves a doubt.")] = None,
    decimal: Annotated[DecimalMark | None, Query(description="Likewise.")] = None,
) -> Conventions:
    return Conventions(dates=DateHints(dates), decimal=decimal)


TableConventions = Annotated[Conventions, Depends(_conventions)]
