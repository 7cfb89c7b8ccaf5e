from datetime import date

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text
from sqlalchemy.dialects.postgresql import ExcludeConstraint

from flexdesk_declarations.homes.models import Season, ZoneLimits
from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    Json,
    column,
)
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import Portfolio


class Seasons(TypedColumns):
    """A season of Sustain-H. No two overlap."""

    id: Named[str] = column(primary_key=True)
    start: Named[date]
    end: Named[date]
    body: Named[Season]


seasons = schema.table(
    "seasons", Seasons, ExcludeConstraint((text('daterange(start, "end")'), "&&")), kept=FOR_GOOD
)


class PostcodeGroups(TypedColumns):
    """The postcodes that count as a zone's in a season."""

    season: Named[str] = column(ForeignKey("seasons.id"), primary_key=True)
    zone: Named[str] = column(ForeignKey("zones.id"), primary_key=True)
    postcodes: Named[list[str]]


postcode_groups = schema.table("postcode_groups", PostcodeGroups, kept=FOR_GOOD)


class SeasonLimits(TypedColumns):
    """The periods, months and volume that a zone buys in a season."""

    season: Named[str] = column(ForeignKey("seasons.id"), primary_key=True)
    zone: Named[str] = column(ForeignKey("zones.id"), primary_key=True)
    body: Named[ZoneLimits]


season_limits = schema.table("season_limits", SeasonLimits, kept=FOR_GOOD)


class Profiles(TypedColumns):
    """A season's profiles of demand, by technology."""

    season: Named[str] = column(ForeignKey("seasons.id"), primary_key=True)
    points: Named[Json]


profiles = schema.table("profiles", Profiles, kept=FOR_GOOD)


class Portfolios(TypedColumns):
    """A provider's homes for one season, with what it has promised."""

    id: Named[str] = column(primary_key=True)
    participant: Named[str] = column(ForeignKey("participants.id"))
    season: Named[str] = column(ForeignKey("seasons.id"))
    body: Named[Portfolio]


portfolios = schema.table("portfolios", Portfolios, kept=FOR_GOOD)


class Homes(TypedColumns):
    """A home that is in a portfolio from a month onward."""

    portfolio: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    mpan: Named[str] = column(primary_key=True)
    postcode: Named[str]
    ev_chargers: Named[int]
    heat_pumps: Named[int]
    hybrid_heat_pumps: Named[int]
    batteries: Named[int]
    tou_ev_chargers: Named[int] = column(default="0")


homes = schema.table("homes", Homes, Index("homes_by_mpan", "mpan"), kept=FOR_GOOD)
