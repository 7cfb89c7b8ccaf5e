from sqlalchemy import Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import column


class UnitsToReview(TypedColumns):
    """A unit from before an upgrade, whose termination and claims are yet to be published."""

    unit: Named[str] = column(primary_key=True)


units_to_review = schema.table("units_to_review", UnitsToReview, kept="Until that is done.")
