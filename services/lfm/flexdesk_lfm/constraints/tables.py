from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text

from flexdesk_lfm.clearing.models import Kind
from flexdesk_lfm.constraints.models import Market, NeedState, Resource
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    WHILE_IT_EXISTS,
    BigInt,
    Json,
    column,
)


class Constraints(TypedColumns):
    """An export limit, and the terms of the market behind it."""

    id: Named[str] = column(primary_key=True)
    body: Named[Market]


constraints = schema.table("constraints", Constraints, kept=WHILE_IT_EXISTS)


class Resources(TypedColumns):
    """A unit in the curtailment market, with its latest reading and baseline."""

    unit: Named[str] = column(primary_key=True)
    participant: Named[str]
    body: Named[Resource]
    read_minute: Named[int | None]
    read_revision: Named[BigInt | None]
    read_w: Named[BigInt | None]
    baseline: Named[Json | None]


resources = schema.table("resources", Resources, kept=WHILE_IT_EXISTS)


class Connections(TypedColumns):
    """A resource's place behind a constraint."""

    constraint: Named[str] = column(ForeignKey("constraints.id"), primary_key=True)
    unit: Named[str] = column(ForeignKey("resources.unit"), primary_key=True)
    participant: Named[str]
    kind: Named[Kind]
    sensitivity: Named[Decimal | None]
    connected: Named[date | None]


connections = schema.table(
    "connections", Connections, Index("connections_by_unit", "unit"), kept=WHILE_IT_EXISTS
)


class Needs(TypedColumns):
    """The relief that was asked for in one period."""

    constraint: Named[str] = column(ForeignKey("constraints.id"), primary_key=True)
    start: Named[datetime] = column(primary_key=True)
    end: Named[datetime]
    relief_w: Named[BigInt]
    state: Named[NeedState]
    clearing: Named[UUID | None]
    spare_w: Named[BigInt | None]
    watched_at: Named[datetime | None]
    asked_again: Named[bool] = column(default="false")


needs = schema.table(
    "needs",
    Needs,
    Index("needs_due", "start", postgresql_where=text("state = 'waiting'")),
    Index("needs_running", "end", postgresql_where=text("state = 'cleared'")),
    kept=FOR_GOOD,
)


class ReservedHeadrooms(TypedColumns):
    """The headroom from a reinforcement that was built, and who opted out of it."""

    reinforcement: Named[UUID] = column(primary_key=True)
    constraint: Named[str] = column(ForeignKey("constraints.id"))
    headroom_w: Named[BigInt]
    opted_out: Named[list[str]]
    funders: Named[list[str]]


reserved_headroom = schema.table("reserved_headroom", ReservedHeadrooms, kept=WHILE_IT_EXISTS)
