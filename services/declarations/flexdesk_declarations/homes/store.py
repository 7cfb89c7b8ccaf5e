from collections.abc import Sequence

from pydantic import TypeAdapter

from flexdesk_declarations.homes.models import Home, PostcodeGroup, ProfilePoint, Season
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import FOREVER, Month
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit

PROFILES = TypeAdapter(list[ProfilePoint])


async def hold_mpans(tx: Tx) -> None:
    """Whatever claims an MPAN starts here, so that two claims at once cannot both win."""
    await tx.lock("mpans")


async def add_season(tx: Tx, season: Season) -> None:
    sql = "insert into seasons values ($1, $2, $3, $4) on conflict do nothing"
    if not await tx.run(sql, season.id, season.start, season.end, season):
        raise NotAllowed("another season has this ID, or shares some of its days")


async def season(tx: Tx, name: str) -> Season:
    if found := await tx.first(Season, "select body from seasons where id = $1", name):
        return found
    raise NotFound("season", name)


async def seasons(tx: Tx, paging: Paging) -> Page[Season]:
    return await page_of(tx, Season, paging, "select start, body from seasons", by=("start",))


async def save_group(tx: Tx, group: PostcodeGroup) -> None:
    await tx.insert("postcode_groups", group, replacing="season, zone")


async def group(tx: Tx, season: str, zone: str) -> PostcodeGroup:
    sql = "select * from postcode_groups where season = $1 and zone = $2"
    if found := await tx.first(PostcodeGroup, sql, season, zone):
        return found
    raise NotFound(f"group of postcodes in {season} for the zone", zone)


async def save_profiles(tx: Tx, season: str, points: Sequence[ProfilePoint]) -> None:
    sql = "insert into profiles values ($1, $2) on conflict (season) do update set points = $2"
    await tx.run(sql, season, points)


async def profiles(tx: Tx, season: str) -> list[ProfilePoint]:
    points = await tx.value("select points from profiles where season = $1", season)
    return PROFILES.validate_python(points or [])


async def add_portfolio(tx: Tx, portfolio: Portfolio) -> None:
    sql = "insert into portfolios values ($1, $2, $3, $4) on conflict do nothing"
    if not await tx.run(sql, portfolio.id, portfolio.participant, portfolio.season, portfolio):
        raise NotAllowed(f'there is a portfolio "{portfolio.id}" already', where="id")
    await tx.publish(portfolio)


async def save_portfolio(tx: Tx, portfolio: Portfolio) -> Portfolio:
    portfolio = portfolio.revised()
    await tx.run("update portfolios set body = $2 where id = $1", portfolio.id, portfolio)
    await tx.publish(portfolio)
    return portfolio


async def portfolio(tx: Tx, name: str, caller: Caller, *, held: bool = False) -> Portfolio:
    sql = "select body from portfolios where id = $1" + (" for update" if held else "")
    return caller.own(await tx.first(Portfolio, sql, name), "portfolio", name)


async def portfolios(tx: Tx, paging: Paging, **filters: str | None) -> Page[Portfolio]:
    narrowed, values = matching(filters)
    sql = f"select id, body from portfolios where {narrowed}"
    return await page_of(tx, Portfolio, paging, sql, *values)


async def taken(tx: Tx, portfolio: Portfolio, mpans: Sequence[str]) -> dict[str, str]:
    """It says what kind of thing holds each, and never whose."""
    rows = await tx.rows(
        """select mpan, 'another portfolio' from homes join portfolios on id = portfolio
           join unnest($1::text[]) as sent (mpan) using (mpan) where season = $2 and id <> $3
           union
           select mpan, 'a unit that sells another service'
           from units, jsonb_array_elements_text(mpans) as listed (mpan)
           join unnest($1::text[]) as sent (mpan) using (mpan)
           where (contract ->> 'start')::date < $5
           and coalesce((contract ->> 'end')::date > $4, true)
           order by 2""",
        mpans,
        portfolio.season,
        portfolio.id,
        portfolio.start,
        portfolio.end,
    )
    return {row[0]: row[1] for row in rows}


async def refuse_enrolled(tx: Tx, unit: Unit) -> None:
    if not unit.mpans:
        return
    await hold_mpans(tx)
    if mpan := await tx.value(
        """select mpan from homes join portfolios on portfolios.id = portfolio
           join seasons on seasons.id = season
           where mpan = any($1) and start < $3 and "end" > $2""",
        unit.mpans,
        unit.contract.start,
        unit.contract.end or FOREVER.date(),
    ):
        cause = f"the MPAN {mpan} is in a portfolio of homes during this contract"
        raise NotAllowed(cause, where="mpans")


async def replace_homes(tx: Tx, portfolio: str, month: Month, homes: Sequence[Home]) -> None:
    await tx.run("delete from homes where portfolio = $1 and month = $2", portfolio, month)
    await tx.connection.copy_records_to_table(
        "homes",
        columns=["portfolio", "month", *Home.model_fields],
        records=((portfolio, month, *vars(home).values()) for home in homes),
    )


async def homes(tx: Tx, paging: Paging, portfolio: str, month: Month) -> Page[Home]:
    sql = "select * from homes where portfolio = $1 and month = $2"
    return await page_of(tx, Home, paging, sql, portfolio, month, by=("mpan",))
