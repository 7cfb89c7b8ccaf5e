from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.messages.tenders import Award


class Awards(TypedColumns):
    """What a tender awarded to a unit, and when that is written into its contract."""

    unit: Named[str] = column(ForeignKey("units.id"), primary_key=True)
    tender: Named[UUID] = column(primary_key=True)
    applies_at: Named[datetime]
    applied: Named[bool]
    award: Named[Award]


awards = schema.table(
    "awards",
    Awards,
    Index("awards_due", "applies_at", postgresql_where=text("not applied")),
    kept=FOR_GOOD,
)
