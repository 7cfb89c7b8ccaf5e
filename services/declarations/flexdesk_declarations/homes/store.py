from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa
from pydantic import TypeAdapter

from flexdesk_declarations.homes import tables
from flexdesk_declarations.homes.models import Home, PostcodeGroup, ProfilePoint, Season, ZoneLimits
from flexdesk_declarations.register.tables import units
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import any_of, matching, unnest
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import FOREVER, Month
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit

PROFILES = TypeAdapter(list[ProfilePoint])

_home, _portfolio, _season = tables.homes.c, tables.portfolios.c, tables.seasons.c
_ENDS = _portfolio.body["end"].astext.cast(sa.Date)


async def lock_mpans(tx: Tx) -> None:
    """Whatever claims an MPAN starts here, so that two claims at once cannot both win."""
    await tx.lock("mpans")


async def add_season(tx: Tx, season: Season) -> None:
    if not await tx.add(tables.seasons, season):
        raise NotAllowed("another season has this ID, or shares some of its days")


async def season(tx: Tx, name: str) -> Season:
    if found := await tx.first(Season, sa.select(_season.body).where(_season.id == name)):
        return found
    raise NotFound("season", name)


async def seasons(tx: Tx, paging: Paging) -> Page[Season]:
    return await read_page(tx, Season, paging, sa.select(tables.seasons), by=("start",))


async def save_group(tx: Tx, group: PostcodeGroup) -> None:
    await tx.save(tables.postcode_groups, group)


async def group(tx: Tx, season: str, zone: str) -> PostcodeGroup:
    groups = tables.postcode_groups
    query = sa.select(groups).where(groups.c.season == season, groups.c.zone == zone)
    if found := await tx.first(PostcodeGroup, query):
        return found
    raise NotFound(f"group of postcodes in {season} for the zone", zone)


async def zones_by_postcode(tx: Tx, portfolio: Portfolio) -> dict[str, str]:
    """A postcode that is in two of a portfolio's zones counts in the first of them."""
    zones = reversed([portfolio.zone, *portfolio.other_zones])
    groups = [await group(tx, portfolio.season, zone) for zone in zones]
    return {postcode: each.zone for each in groups for postcode in each.postcodes}


async def save_limits(tx: Tx, season: str, zone: str, limits: ZoneLimits) -> None:
    await tx.save(tables.season_limits, limits, season=season, zone=zone)


async def limits(tx: Tx, season: str) -> dict[str, ZoneLimits]:
    row = tables.season_limits.c
    found = await tx.rows(sa.select(row.zone, row.body).where(row.season == season))
    return {zone: ZoneLimits.model_validate(body) for zone, body in found}


async def others_in_season(tx: Tx, portfolio: Portfolio) -> list[Portfolio]:
    others = _portfolio.season == portfolio.season, _portfolio.id != portfolio.id
    return await tx.all(Portfolio, sa.select(_portfolio.body).where(*others))


async def save_profiles(tx: Tx, season: str, points: Sequence[ProfilePoint]) -> None:
    await tx.run(upsert(tables.profiles, "points"), season=season, points=points)


async def profiles(tx: Tx, season: str) -> list[ProfilePoint]:
    query = sa.select(tables.profiles.c.points).where(tables.profiles.c.season == season)
    return PROFILES.validate_python(await tx.value(query) or [])


async def add_portfolio(tx: Tx, portfolio: Portfolio) -> None:
    if not await tx.add(tables.portfolios, portfolio):
        raise NotAllowed(f'there is a portfolio "{portfolio.id}" already', where="id")
    await tx.publish(portfolio)


async def save_portfolio(tx: Tx, portfolio: Portfolio) -> Portfolio:
    portfolio = portfolio.revised()
    await tx.save(tables.portfolios, portfolio)
    await tx.publish(portfolio)
    return portfolio


async def portfolio(tx: Tx, name: str, caller: Caller, *, lock: bool = False) -> Portfolio:
    query = sa.select(_portfolio.body).where(_portfolio.id == name)
    found = await tx.first(Portfolio, query.with_for_update() if lock else query)
    return caller.own(found, "portfolio", name)


async def portfolios(tx: Tx, paging: Paging, **filters: str | None) -> Page[Portfolio]:
    query = sa.select(tables.portfolios).where(matching(tables.portfolios, **filters))
    return await read_page(tx, Portfolio, paging, query)


async def taken(tx: Tx, portfolio: Portfolio, since: Month, mpans: Sequence[str]) -> dict[str, str]:
    """Those of the MPANs that are claimed already, each with what kind of thing has it. Whose
    that is, is never said."""
    sent = unnest({_home.mpan: mpans})
    enrolled = (
        sa.select(_home.mpan)
        .where(_home.mpan == sent.c.mpan, _home.portfolio == _portfolio.id)
        .where(_portfolio.season == portfolio.season, _portfolio.id != portfolio.id)
        .where(max(since.first_day, portfolio.start) < _ENDS)
    )
    listed = sa.func.jsonb_array_elements_text(units.c.mpans).table_valued(
        "value", joins_implicitly=True
    )
    start, end = (units.c.contract[key].astext.cast(sa.Date) for key in ("start", "end"))
    contracted = (
        sa.select(sent.c.mpan)
        .select_from(units, listed)
        .where(listed.c.value == sent.c.mpan, start < portfolio.end)
        .where(end.is_(None) | (end > portfolio.start))
    )
    in_units = dict.fromkeys(await tx.column(contracted), "a unit that sells another service")
    return in_units | dict.fromkeys(await tx.column(enrolled), "another portfolio")


async def refuse_enrolled(tx: Tx, unit: Unit) -> None:
    """Refuses a unit that has an MPAN which is in a portfolio during the unit's contract."""
    (await enrolments(tx, unit.mpans)).check(unit)


@dataclass(frozen=True)
class Enrolments:
    seasons: Mapping[str, Sequence[tuple[date, date]]]
    """By MPAN, the start and end of each season in which it is in a portfolio."""

    def check(self, unit: Unit) -> None:
        first, last = unit.contract.start, unit.contract.end or FOREVER.date()
        for mpan in unit.mpans:
            if any(start < last and end > first for start, end in self.seasons.get(mpan, ())):
                cause = f"the MPAN {mpan} is in a portfolio of homes during this contract"
                raise NotAllowed(cause, where="mpans")


async def enrolments(tx: Tx, mpans: Sequence[str]) -> Enrolments:
    """When these MPANs are in portfolios. It takes the lock on claims, if there are any MPANs."""
    seasons = defaultdict(list)
    if mpans:
        await lock_mpans(tx)
        query = sa.select(_home.mpan, _season.start, _ENDS).where(
            _season.start < _ENDS,
            any_of(_home.mpan, mpans),
            _home.portfolio == _portfolio.id,
            _portfolio.season == _season.id,
        )
        for mpan, start, end in await tx.rows(query):
            seasons[mpan].append((start, end))
    return Enrolments(seasons)


async def replace_homes(tx: Tx, portfolio: str, month: Month, homes: Sequence[Home]) -> None:
    await tx.run(sa.delete(tables.homes).where(_home.portfolio == portfolio, _home.month == month))
    await tx.add_all(tables.homes, homes, portfolio=portfolio, month=month)


async def forget_homes(tx: Tx, portfolio: str, since: Month) -> None:
    await tx.run(sa.delete(tables.homes).where(_home.portfolio == portfolio, _home.month >= since))


async def homes(tx: Tx, paging: Paging, portfolio: str, month: Month) -> Page[Home]:
    query = sa.select(tables.homes).where(_home.portfolio == portfolio, _home.month == month)
    return await read_page(tx, Home, paging, query, by=("mpan",))
