from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.messages.terms import Claim


class Claims(TypedColumns):
    """MPANs or asset IDs that two participants' units both list, and who is paid on them."""

    id: Named[UUID] = column(primary_key=True)
    earlier_unit: Named[str]
    later_unit: Named[str]
    body: Named[Claim]


claims = schema.table(
    "claims",
    Claims,
    Index("claims_by_earlier_unit", "earlier_unit"),
    Index("claims_by_later_unit", "later_unit"),
    kept=FOR_GOOD,
)
