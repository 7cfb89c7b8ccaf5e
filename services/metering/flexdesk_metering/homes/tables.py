from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PortfolioDemand


class PortfolioUploads(TypedColumns):
    """Each version of a portfolio's demand for a month, with who sent it."""

    portfolio: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    version: Named[int] = column(primary_key=True)
    sent_at: Named[datetime]
    sent_by: Named[str]
    reason: Named[str | None]
    demand: Named[PortfolioDemand]
    by_team: Named[bool] = column(default="false")


portfolio_uploads = schema.table("portfolio_uploads", PortfolioUploads, kept=FOR_GOOD)


class HeldDemand(TypedColumns):
    """A portfolio's demand for a month, as a change that had to wait would have it."""

    change: Named[UUID] = column(ForeignKey("reading_changes.id"), primary_key=True)
    body: Named[PortfolioDemand]


held_demand = schema.table("held_demand", HeldDemand, kept=FOR_GOOD)


class AuditParts(TypedColumns):
    """The homes of one file that was sent for an audit, and the sum of their demand."""

    portfolio: Named[str | None]
    month: Named[Month | None]
    mpans: Named[list[str]]
    demand_w: Named[list[float]]


audit_parts = schema.table(
    "audit_parts",
    AuditParts,
    Index("audit_parts_by_month", "portfolio", "month"),
    kept="Until the audit is asked for again.",
)
