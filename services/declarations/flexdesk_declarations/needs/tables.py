from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_declarations.needs.models import Likelihood, Proposal
from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import BigInt, Expiry, Json, column
from flexdesk_shared.products import Direction


class Proposals(TypedColumns):
    """The windows that would cover a zone's need at least cost."""

    id: Named[UUID] = column(primary_key=True)
    zone: Named[str] = column(ForeignKey("zones.id"))
    made_at: Named[datetime]
    body: Named[Proposal]


proposals = schema.table(
    "proposals",
    Proposals,
    Index("proposals_by_zone", "zone", "made_at"),
    kept=Expiry("made_at", only="body ->> 'accepted_at' is null", unless="it was accepted"),
)


class Signposts(TypedColumns):
    """A need that the operator expects."""

    id: Named[UUID] = column(primary_key=True)
    zone: Named[str] = column(ForeignKey("zones.id"))
    service: Named[str]
    direction: Named[Direction]
    start: Named[datetime]
    end: Named[datetime]
    power_w: Named[BigInt]
    slots: Named[Json | None]
    likelihood: Named[Likelihood]
    note: Named[str | None]
    posted_at: Named[datetime]


signposts = schema.table("signposts", Signposts, kept="Until it is taken down.")
