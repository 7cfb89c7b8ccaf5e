from datetime import datetime
from typing import Literal

from sqlalchemy import Index, Named, TypedColumns, text

from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import (
    column,
)

Kind = Literal["baseline", "event", "window", "position"]


class Measurements(TypedColumns):
    """Something that is worked out from a span of a unit's readings, and when it is next due."""

    kind: Named[Kind] = column(primary_key=True)
    id: Named[str] = column(primary_key=True)
    unit: Named[str]
    start: Named[datetime]
    end: Named[datetime]
    due_at: Named[datetime | None]
    measured: Named[bool] = column(default="false")


measurements = schema.table(
    "measurements",
    Measurements,
    Index("measurements_due", "kind", "due_at", postgresql_where=text("due_at is not null")),
    Index("measurements_done", "end", postgresql_where=text("measured")),
    Index("measurements_by_end", "end"),
    Index("measurements_by_unit", "unit", "end"),
    kept="For good, so that a late correction still reaches what was paid.",
)
